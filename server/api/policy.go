package api

import (
	"fmt"
	"strings"
	"time"
)

// Policy is what a role allows. A zero cap means no cap beyond the protocol's.
type Policy struct {
	OneTimeShare bool `json:"oneTimeShare"`
	// MaxExpiry caps a share's whole life, both clocks of FromOpen included.
	MaxExpiry         Duration `json:"maxExpiry"`
	Files             bool     `json:"files"`
	MaxFileSize       int64    `json:"maxFileSize"`
	RequirePassphrase bool     `json:"requirePassphrase"`
	Admin             bool     `json:"admin"`
}

// NewRolePolicy is the policy that every role but DefaultRole starts with.
func NewRolePolicy() Policy { return Policy{OneTimeShare: true, Files: true} }

// PolicyChange names some policies and their new values.
type PolicyChange struct {
	OneTimeShare      *bool     `json:"oneTimeShare,omitempty"`
	MaxExpiry         *Duration `json:"maxExpiry,omitempty"`
	Files             *bool     `json:"files,omitempty"`
	MaxFileSize       *int64    `json:"maxFileSize,omitempty"`
	RequirePassphrase *bool     `json:"requirePassphrase,omitempty"`
	Admin             *bool     `json:"admin,omitempty"`
}

// With returns p after the change.
func (p Policy) With(c PolicyChange) Policy {
	assign(&p.OneTimeShare, c.OneTimeShare)
	assign(&p.MaxExpiry, c.MaxExpiry)
	assign(&p.Files, c.Files)
	assign(&p.MaxFileSize, c.MaxFileSize)
	assign(&p.RequirePassphrase, c.RequirePassphrase)
	assign(&p.Admin, c.Admin)
	return p
}

func assign[T any](to, from *T) {
	if from != nil {
		*to = *from
	}
}

// Role is a named Policy.
type Role struct {
	Name   string `json:"name"`
	Policy Policy `json:"policy"`
}

// Strictest combines a member's roles: the strictest value of each sharing
// policy wins, and any one role can make an admin. No roles allow nothing.
func Strictest(roles []Role) Policy {
	p := Policy{OneTimeShare: len(roles) > 0, Files: len(roles) > 0}
	for _, role := range roles {
		r := role.Policy
		p.OneTimeShare = p.OneTimeShare && r.OneTimeShare
		p.Files = p.Files && r.Files
		p.RequirePassphrase = p.RequirePassphrase || r.RequirePassphrase
		p.Admin = p.Admin || r.Admin
		p.MaxExpiry = lowerCap(p.MaxExpiry, r.MaxExpiry)
		p.MaxFileSize = lowerCap(p.MaxFileSize, r.MaxFileSize)
	}
	return p
}

func lowerCap[T ~int64](a, b T) T {
	if a == 0 || b == 0 {
		return max(a, b)
	}
	return min(a, b)
}

// An Intent is what policies judge about a share.
type Intent struct {
	// Life is the longest that the share can last.
	Life       time.Duration
	Passphrase bool
	FileSizes  []int64
}

// Permit returns the refusal of the first role that forbids the intent, or nil.
// The server enforces it; a client may ask it first to explain early.
func Permit(roles []Role, intent Intent) *Refusal {
	deny := func(format string, args ...any) *Refusal {
		return &Refusal{Code: AccessDenied, Reason: ByPolicy, Message: fmt.Sprintf(format, args...)}
	}
	if len(roles) == 0 {
		return deny("One-Time Share is turned off for members with no role; ask an admin")
	}
	for _, role := range roles {
		if !role.Policy.OneTimeShare {
			return deny("One-Time Share is turned off for the role %s; ask an admin", role.Name)
		}
	}
	for _, role := range roles {
		p := role.Policy
		if p.MaxExpiry != 0 && intent.Life > p.MaxExpiry.Duration() {
			return deny("the role %s limits a share's whole life to %s; choose a shorter expiry", role.Name, p.MaxExpiry)
		}
		if p.RequirePassphrase && !intent.Passphrase {
			return deny("the role %s requires a passphrase on every share; add one", role.Name)
		}
		for _, size := range intent.FileSizes {
			if !p.Files {
				return deny("sharing files is turned off for the role %s; leave them out", role.Name)
			}
			if p.MaxFileSize != 0 && size > p.MaxFileSize {
				return deny("the role %s limits a shared file to %s; leave larger ones out", role.Name, FormatSize(p.MaxFileSize))
			}
		}
	}
	return nil
}

// String words d exactly, to the second, such as "1 day 12 hours".
func (d Duration) String() string {
	var parts []string
	left := d.Duration()
	for _, unit := range []struct {
		name string
		size time.Duration
	}{{"day", 24 * time.Hour}, {"hour", time.Hour}, {"minute", time.Minute}, {"second", time.Second}} {
		switch n := int64(left / unit.size); {
		case n == 1:
			parts = append(parts, "1 "+unit.name)
		case n > 1:
			parts = append(parts, fmt.Sprintf("%d %ss", n, unit.name))
		}
		left %= unit.size
	}
	if len(parts) == 0 {
		return "0 seconds"
	}
	return strings.Join(parts, " ")
}

// FormatSize words a number of bytes, such as "1.5 MiB".
func FormatSize(bytes int64) string {
	size, units := float64(bytes), []string{"B", "KiB", "MiB", "GiB", "TiB"}
	for size >= 1024 && len(units) > 1 {
		size, units = size/1024, units[1:]
	}
	return strings.TrimSuffix(fmt.Sprintf("%.1f", size), ".0") + " " + units[0]
}
