// Package segment encrypts a file so that it can be streamed and resumed.
//
// The content is cut into 4 MiB segments, and there is always at least one.
// Each is stored as nonce ‖ AES-256-GCM ciphertext ‖ tag. The nonce is an
// 11-byte big-endian counter and then a byte that is 1 in the last segment, so
// a reader notices truncation and reordering. Since the nonces repeat from
// file to file, a key must encrypt one file, once.
package segment

import (
	"crypto/aes"
	"crypto/cipher"
	"encoding/binary"
)

const (
	plainSize  = 4 << 20
	nonceSize  = 12
	tagSize    = 16
	sealedSize = nonceSize + plainSize + tagSize
)

func newAEAD(key [32]byte) cipher.AEAD {
	block, _ := aes.NewCipher(key[:]) // the key's size is right
	aead, _ := cipher.NewGCM(block)   // and so is the block's
	return aead
}

func nonceFor(index int64, last bool) (nonce [nonceSize]byte) {
	binary.BigEndian.PutUint64(nonce[3:], uint64(index))
	if last {
		nonce[nonceSize-1] = 1
	}
	return nonce
}
