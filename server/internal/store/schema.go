package store

import (
	"context"
	_ "embed"
	"fmt"
	"strings"
)

//go:embed format1.sql
var format1 string

// migrations[n] turns format n into format n+1. A released one never changes.
var migrations = []string{format1}

func (s *Store) migrate(ctx context.Context) error {
	return s.Do(ctx, func(tx *Tx) error {
		format := s.engine.format(tx)
		if format < 0 || format > len(migrations) {
			return &Error{
				Problem: fmt.Sprintf("the server's database has format %d, newer than this version's %d", format, len(migrations)),
				Remedy:  "upgrade oneshare",
			}
		}
		for ; format < len(migrations); format++ {
			for statement := range strings.SplitSeq(strings.TrimSuffix(strings.TrimSpace(migrations[format]), ";"), ";") {
				tx.run(statement)
			}
			s.engine.setFormat(tx, format+1)
		}
		return nil
	})
}
