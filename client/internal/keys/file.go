package keys

import (
	"encoding/json"
	"errors"

	"oneshare/server/api"
)

// FileInfo is what a recipient learns about a file, as Keeper's SDK reads it.
type FileInfo struct {
	Name         string   `json:"name"`
	Title        string   `json:"title"`
	Type         string   `json:"type"`
	Size         int64    `json:"size"`
	LastModified api.Time `json:"lastModified"`
}

// SealFile describes a file to the holder of the Record Key k. The description
// is padded so that its length does not give away the name's.
func (k Key) SealFile(uid string, fileKey Key, info FileInfo) api.SealedFile {
	data := must(json.Marshal(info))
	if len(data) > smallestBucket {
		info.Title = "" // it only repeats the name
		data = must(json.Marshal(info))
	}
	sealed := fileKey.SealPadded(data)
	if len(sealed) > api.MaxFileData {
		sealed = fileKey.Seal(data)
	}
	return api.SealedFile{FileUID: uid, FileKey: k.Wrap(fileKey), Data: sealed}
}

// OpenFile reverses SealFile.
func (k Key) OpenFile(file api.SealedFile) (fileKey Key, info FileInfo, err error) {
	if fileKey, err = k.Unwrap(file.FileKey); err != nil {
		return Key{}, FileInfo{}, err
	}
	data, err := fileKey.Open(file.Data)
	if err != nil || json.Unmarshal(data, &info) != nil || info.Size < 0 || info.Size > api.MaxFileSize {
		return Key{}, FileInfo{}, errors.New("the file's description is damaged")
	}
	return fileKey, info, nil
}
