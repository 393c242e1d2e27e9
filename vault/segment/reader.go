package segment

import (
	"bytes"
	"crypto/cipher"
	"errors"
	"io"
)

// ErrCorrupt means that the ciphertext is not what was written under the key.
var ErrCorrupt = errors.New("the encrypted file was cut, reordered or altered")

// UnknownSize makes a reader take the content's size from its last segment.
const UnknownSize = -1

type reader struct {
	from        io.Reader
	aead        cipher.AEAD
	size, index int64
	buffer      []byte
	unread      []byte
	err         error
}

// NewReader decrypts a file of size plain bytes from r, which must end where the
// file does. It holds one segment in memory, and returns no byte that it has not
// authenticated. Only io.EOF shows that the file was whole.
func NewReader(r io.Reader, key [32]byte, size int64) io.Reader {
	if size < UnknownSize {
		return &reader{err: ErrCorrupt}
	}
	return &reader{from: r, aead: newAEAD(key), size: size}
}

func (r *reader) Read(p []byte) (int, error) {
	if len(r.unread) == 0 && r.err == nil {
		r.unread, r.err = r.next()
	}
	if len(r.unread) == 0 {
		return 0, r.err
	}
	n := copy(p, r.unread)
	r.unread = r.unread[n:]
	return n, nil
}

// next returns a segment's content, with io.EOF if it is the last.
func (r *reader) next() ([]byte, error) {
	want := int64(plainSize)
	left := r.size - r.index*plainSize
	if r.size != UnknownSize {
		want = min(want, left)
	}
	if r.buffer == nil {
		r.buffer = make([]byte, nonceSize+want+tagSize)
	}
	sealed, err := r.fill(r.buffer[:nonceSize+want+tagSize])
	if err != nil {
		return nil, err
	}
	if len(sealed) < nonceSize+tagSize {
		return nil, ErrCorrupt
	}
	last := left == want
	if r.size == UnknownSize {
		last = sealed[nonceSize-1] == 1
	}
	nonce, body := nonceFor(r.index, last), sealed[nonceSize:]
	plain, err := r.aead.Open(body[:0], nonce[:], body, nil)
	short := int64(len(plain)) < want && (r.size != UnknownSize || !last)
	if err != nil || short || !bytes.HasPrefix(sealed, nonce[:]) {
		return nil, ErrCorrupt
	}
	if r.index++; !last {
		return plain, nil
	}
	if extra, err := r.fill(make([]byte, 1)); err != nil {
		return nil, err
	} else if len(extra) > 0 {
		return nil, ErrCorrupt
	}
	return plain, io.EOF
}

// fill reads until the buffer is full or the source ends.
func (r *reader) fill(buffer []byte) ([]byte, error) {
	n, err := io.ReadFull(r.from, buffer)
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		err = nil
	}
	return buffer[:n], err
}
