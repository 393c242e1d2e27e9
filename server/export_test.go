package server

import (
	"time"

	"oneshare/server/internal/store"
)

// Actions lists the action of every route that takes an envelope.
func Actions() (actions []string) {
	for _, r := range routes {
		actions = append(actions, r.action)
	}
	return actions
}

// SetPatience sets every timeout that a client can run into. It must precede Serve.
func (s *Server) SetPatience(d time.Duration) {
	s.timeouts = timeouts{header: d, call: d, piece: d, idle: d, shutdown: d}
}

// Store lets benchmarks fill the database faster than calls could.
func (s *Server) Store() *store.Store { return s.store }

var DescribeDevice = describeDevice
