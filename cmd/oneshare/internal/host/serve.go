package host

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"time"

	"golang.org/x/sync/errgroup"

	"oneshare/client"
	"oneshare/cmd/oneshare/internal/config"
	"oneshare/cmd/oneshare/internal/exit"
)

// retryEvery is how often the app tries for a port that another process holds.
const retryEvery = time.Second

// errServed is a port that this home's server holds in another process.
var errServed = errors.New("this home's server is already running")

// A run is one spell of listening.
type run struct {
	address client.Address
	cancel  func()
	// done is closed once err is set and the ports are free.
	done chan struct{}
	err  error
}

func (r *run) stop() {
	if r != nil {
		r.cancel()
		<-r.done
	}
}

// Serve listens until ctx ends. Ready hears where links lead once they work.
func (h *Host) Serve(ctx context.Context, ready func(client.Address)) error {
	r, err := h.listen(ctx)
	if err != nil {
		return h.explain(ctx, err)
	}
	ready(r.address)
	defer context.AfterFunc(ctx, r.cancel)()
	<-r.done
	return r.err
}

// Start serves until Close. If another process has the port, it takes over
// when that lets go, and meanwhile is an error unless the holder is this
// home's own server.
func (h *Host) Start(ctx context.Context) error {
	h.changing.Lock()
	defer h.changing.Unlock()
	if h.stopWatching == nil {
		watching, stop := context.WithCancel(context.WithoutCancel(ctx))
		h.stopWatching = stop
		go h.watch(watching)
	}
	if h.Serving() {
		return nil
	}
	_, err := h.listen(ctx)
	if err = h.explain(ctx, err); errors.Is(err, errServed) {
		return nil
	}
	return err
}

func (h *Host) watch(ctx context.Context) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-time.After(retryEvery):
		}
		h.changing.Lock()
		if ctx.Err() == nil && !h.Serving() {
			_, _ = h.listen(ctx) // Start has told why this fails
		}
		h.changing.Unlock()
	}
}

// Serving reports whether this process holds the port.
func (h *Host) Serving() bool { return h.running.Load() != nil }

// LAN reports whether this process is set to serve its network.
func (h *Host) LAN() bool { return h.lan.Load() }

// SetLAN starts or stops serving the network, and remembers the choice in the
// config file. After an error it serves as it did before.
func (h *Host) SetLAN(ctx context.Context, on bool) error {
	h.changing.Lock()
	defer h.changing.Unlock()
	wanted := h.config
	wanted.LAN = on
	if err := wanted.Check(); err != nil {
		return err
	}
	was := h.lan.Swap(on)
	h.running.Load().stop()
	_, err := h.listen(ctx)
	if err = h.explain(ctx, err); err == nil {
		err = config.Set(h.config.Home, "lan", map[bool]string{true: "on", false: "off"}[on])
	}
	if err != nil {
		h.lan.Store(was)
		h.running.Load().stop()
		_, _ = h.listen(ctx) // if this fails too, watch goes on trying
	}
	return err
}

// listen takes the ports and serves on them until the run is cancelled.
func (h *Host) listen(ctx context.Context) (*run, error) {
	s, err := h.open(ctx)
	if err != nil {
		return nil, err
	}
	site, err := h.site(cmp.Or(h.bound, h.config.Listen))
	if err != nil {
		return nil, err
	}
	listeners, metrics, err := h.bind(&site)
	if err != nil {
		return nil, err
	}
	h.bound = site.doors[0].listen
	withdraw := h.post(site)
	serving, cancel := context.WithCancel(context.WithoutCancel(ctx))
	group, serving := errgroup.WithContext(serving)
	for i, door := range site.doors {
		if i == 0 {
			door.options.Metrics = metrics
		}
		group.Go(func() error { return s.Serve(serving, listeners[i], door.options) })
	}
	r := &run{address: site.address, cancel: cancel, done: make(chan struct{})}
	h.running.Store(r)
	go func() {
		<-serving.Done()
		withdraw()
		r.err = group.Wait()
		h.running.Store(nil)
		close(r.done)
	}()
	return r, nil
}

// bind opens all of a site's ports or none, and puts the port that the system
// chose in place of port 0.
func (h *Host) bind(s *site) (listeners []net.Listener, metrics net.Listener, err error) {
	defer func() {
		if err != nil {
			for _, listener := range listeners {
				listener.Close()
			}
		}
	}()
	for i := range s.doors {
		listener, err := net.Listen("tcp", s.doors[i].listen)
		if err != nil {
			return listeners, nil, err
		}
		listeners = append(listeners, listener)
		if host, port, _ := net.SplitHostPort(s.doors[i].listen); port == "0" {
			if *s, err = h.site(net.JoinHostPort(host, fmt.Sprint(listener.Addr().(*net.TCPAddr).Port))); err != nil {
				return listeners, nil, err
			}
		}
	}
	if h.config.MetricsListen != "" {
		metrics, err = net.Listen("tcp", h.config.MetricsListen)
	}
	return listeners, metrics, err
}

// explain turns a failure to listen into who is in the way.
func (h *Host) explain(ctx context.Context, err error) error {
	failure, ok := errors.AsType[*net.OpError](err)
	if !ok || failure.Op != "listen" {
		return err
	}
	if errors.Is(err, os.ErrPermission) {
		return exit.Failed.Errorf("%w", err).WithHint("choose a port above 1023, or give oneshare the capability CAP_NET_BIND_SERVICE")
	}
	switch address, found := h.Address(ctx); {
	case errors.Is(found, errForeign):
		return found
	case found == nil && !address.Idle:
		return exit.Failed.Errorf("%w at %s", errServed, address.URL).WithHint("stop that oneshare first, or choose another port with --listen")
	}
	return exit.Failed.Errorf("%w", err).WithHint("choose a free port on one of this computer's addresses")
}
