package server

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"net/http"
	"strconv"
)

// Transport reaches the server without a network, whatever host a request
// names. Replies stream. Its calls are not rate limited, and must prove
// themselves like any other.
func (s *Server) Transport() http.RoundTripper { return transport{s} }

type transport struct{ server *Server }

func (t transport) RoundTrip(outgoing *http.Request) (*http.Response, error) {
	ctx := outgoing.Context()
	r := outgoing.Clone(ctx)
	r.RemoteAddr, r.Host = "", cmp.Or(r.Host, r.URL.Host)
	if r.Body == nil {
		r.Body = http.NoBody
	}
	if err := ctx.Err(); err != nil {
		r.Body.Close()
		return nil, err
	}
	body, pipe := io.Pipe()
	w := &pipeWriter{
		pipe:     pipe,
		header:   http.Header{},
		started:  make(chan struct{}),
		response: &http.Response{Proto: "HTTP/1.1", ProtoMajor: 1, ProtoMinor: 1, Body: body, Request: outgoing},
	}
	stop := context.AfterFunc(ctx, func() { pipe.CloseWithError(ctx.Err()) })
	go func() {
		defer stop()
		defer r.Body.Close()
		t.server.ServeHTTP(w, r)
		w.WriteHeader(http.StatusOK)
		if w.written < w.length && r.Method != http.MethodHead {
			pipe.CloseWithError(io.ErrUnexpectedEOF)
		}
		pipe.Close()
	}()
	select {
	case <-w.started:
		return w.response, nil
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// A pipeWriter hands a handler's answer to the goroutine that reads it.
type pipeWriter struct {
	pipe     *io.PipeWriter
	header   http.Header
	response *http.Response
	started  chan struct{}

	wroteHeader     bool
	length, written int64
}

func (w *pipeWriter) Header() http.Header { return w.header }

func (w *pipeWriter) WriteHeader(status int) {
	if w.wroteHeader {
		return
	}
	var err error
	if w.length, err = strconv.ParseInt(w.header.Get("Content-Length"), 10, 64); err != nil {
		w.length = -1
	}
	r := w.response
	r.StatusCode, r.Status = status, fmt.Sprint(status, " ", http.StatusText(status))
	r.Header, r.ContentLength = w.header.Clone(), w.length
	w.wroteHeader = true
	close(w.started)
}

func (w *pipeWriter) Write(p []byte) (int, error) {
	w.WriteHeader(http.StatusOK)
	n, err := w.pipe.Write(p)
	w.written += int64(n)
	return n, err
}
