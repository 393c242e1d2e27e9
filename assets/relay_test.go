package assets_test

import (
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"strings"
	"sync"

	"oneshare/client"
)

// A relay is the network between a browser and the real server. It records
// every request, and can be given a fault.
type relay struct {
	url string

	mu       sync.Mutex
	requests []string
	path     string
	fault    fault
}

// A fault answers a request in its own way, with or without the server.
type fault func(w http.ResponseWriter, r *http.Request, server http.Handler)

func (s *scene) relay() *relay {
	target, err := url.Parse(s.server.URL)
	check(s.t, err)
	server := httputil.NewSingleHostReverseProxy(target)
	server.Transport = s.server.Client().Transport
	server.ErrorHandler = func(w http.ResponseWriter, r *http.Request, _ error) { badGateway(w, r, nil) }
	relay := &relay{}
	listener := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if fault := relay.note(r); fault != nil {
			fault(w, r, server)
		} else {
			server.ServeHTTP(w, r)
		}
	}))
	s.t.Cleanup(func() {
		listener.CloseClientConnections()
		listener.Close()
	})
	relay.url = listener.URL
	return relay
}

func (r *relay) note(request *http.Request) fault {
	dump, _ := httputil.DumpRequest(request, true) // fails only if the browser has gone
	r.mu.Lock()
	defer r.mu.Unlock()
	r.requests = append(r.requests, string(dump))
	if strings.HasPrefix(request.URL.Path, r.path) {
		return r.fault
	}
	return nil
}

// link is the share's link by way of the relay.
func (r *relay) link(share client.Share) string { return r.url + "/#" + token(share.Link()) }

// spoil gives a fault to the requests whose path starts so.
func (r *relay) spoil(path string, f fault) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.path, r.fault = path, f
}

func (r *relay) mend() { r.spoil("", nil) }

// seen returns every request so far, as it was on the wire.
func (r *relay) seen() string {
	r.mu.Lock()
	defer r.mu.Unlock()
	return strings.Join(r.requests, "\n")
}

func badGateway(w http.ResponseWriter, _ *http.Request, _ http.Handler) {
	w.Header().Set("Content-Type", "text/html")
	w.WriteHeader(http.StatusBadGateway)
	_, _ = w.Write([]byte("<h1>502 Bad Gateway</h1>"))
}

// loseReply lets the server act, and tells the browser nothing.
func loseReply(_ http.ResponseWriter, r *http.Request, server http.Handler) {
	server.ServeHTTP(httptest.NewRecorder(), r)
	panic(http.ErrAbortHandler)
}

// cutAfter passes on that many bytes of each reply, then calls wait and hangs up.
func cutAfter(size int, wait func(*http.Request)) fault {
	return func(w http.ResponseWriter, r *http.Request, server http.Handler) {
		reply := httptest.NewRecorder()
		server.ServeHTTP(reply, r)
		for name, values := range reply.Header() {
			w.Header()[name] = values
		}
		w.WriteHeader(reply.Code)
		_, _ = w.Write(reply.Body.Bytes()[:min(size, reply.Body.Len())])
		if size < reply.Body.Len() {
			_ = http.NewResponseController(w).Flush()
			wait(r)
			panic(http.ErrAbortHandler)
		}
	}
}

// stallAfter goes silent in mid-reply, until the browser gives up.
func stallAfter(size int) fault {
	return cutAfter(size, func(r *http.Request) { <-r.Context().Done() })
}
