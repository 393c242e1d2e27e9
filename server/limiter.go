package server

import (
	"fmt"
	"math"
	"net/netip"
	"sync"

	"golang.org/x/time/rate"

	"oneshare/server/api"
)

// The limits for each address.
const (
	failuresPerSecond, failureBurst = 2, 100
	visitsPerSecond, visitBurst     = 50, 1000
	recentAddresses                 = 1 << 14
)

// A limiter gives each IPv4 address, and each IPv6 /64, a token bucket. The
// zero address, which is this process, has no limit.
type limiter struct {
	rate  rate.Limit
	burst int

	mu      sync.Mutex
	buckets generations[netip.Addr, *rate.Limiter]
}

func newLimiter(perSecond rate.Limit, burst int) *limiter {
	return &limiter{rate: perSecond, burst: burst}
}

func network(address netip.Addr) netip.Addr {
	if address.Is6() {
		return netip.PrefixFrom(address, 64).Masked().Addr()
	}
	return address
}

// charge takes a token, or says when to try again.
func (l *limiter) charge(address netip.Addr) *api.Refusal {
	if !address.IsValid() {
		return nil
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	bucket, found := l.buckets.get(network(address))
	if !found {
		bucket = rate.NewLimiter(l.rate, l.burst)
	}
	l.buckets.put(network(address), bucket, recentAddresses)
	if bucket.Allow() {
		return nil
	}
	wait := max(1, int(math.Ceil((1-bucket.Tokens())/float64(l.rate))))
	return &api.Refusal{Code: api.Throttled, RetryAfter: wait, Message: fmt.Sprintf("too many requests from your address; try again in %d s", wait)}
}

// spent reports whether an address has no token left.
func (l *limiter) spent(address netip.Addr) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	bucket, found := l.buckets.get(network(address))
	return found && bucket.Tokens() < 1
}

// generations is a map that forgets what has not been put lately.
type generations[K comparable, V any] struct{ young, old map[K]V }

func (g *generations[K, V]) get(key K) (value V, found bool) {
	if value, found = g.young[key]; !found {
		value, found = g.old[key]
	}
	return value, found
}

// put keeps at least the latest size keys, and at most twice as many.
func (g *generations[K, V]) put(key K, value V, size int) {
	if g.young == nil || len(g.young) >= size {
		g.young, g.old = map[K]V{}, g.young
	}
	g.young[key] = value
}
