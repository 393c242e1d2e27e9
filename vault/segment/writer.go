package segment

import (
	"crypto/cipher"
	"errors"
	"io"
)

type writer struct {
	to    io.Writer
	aead  cipher.AEAD
	index int64
	// buffer is room for a nonce, and then the content that is not yet sealed.
	buffer []byte
	err    error
}

// NewWriter returns a writer that encrypts to w, holding one segment in
// memory. Close writes the last segment, and does not close w.
func NewWriter(w io.Writer, key [32]byte) io.WriteCloser {
	return &writer{to: w, aead: newAEAD(key), buffer: make([]byte, nonceSize, 64<<10)}
}

func (w *writer) Write(p []byte) (written int, err error) {
	for len(p) > 0 && w.err == nil {
		// A full segment waits for the next byte, which shows that it is not the last.
		n := min(len(p), nonceSize+plainSize-len(w.buffer))
		if n == 0 {
			w.flush(false)
			continue
		}
		if len(w.buffer)+n+tagSize > cap(w.buffer) {
			w.buffer = append(make([]byte, 0, sealedSize), w.buffer...)
		}
		w.buffer = append(w.buffer, p[:n]...)
		p, written = p[n:], written+n
	}
	return written, w.err
}

func (w *writer) Close() error {
	if w.err == nil {
		w.flush(true)
	}
	err := w.err
	w.err = errors.New("the encrypted file is already closed")
	return err
}

func (w *writer) flush(last bool) {
	nonce := nonceFor(w.index, last)
	copy(w.buffer, nonce[:])
	_, w.err = w.to.Write(w.aead.Seal(w.buffer[:nonceSize], nonce[:], w.buffer[nonceSize:], nil))
	w.buffer = w.buffer[:nonceSize]
	w.index++
}
