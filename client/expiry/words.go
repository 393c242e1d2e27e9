package expiry

import (
	"fmt"
	"time"

	"oneshare/server/api"
)

// Words gives d in full, such as "1 day 12 hours". ParseLength reads it back.
func Words(d time.Duration) string { return api.For(d).String() }

// Short gives d in its two largest units, such as "41m" or "3d 4h".
func Short(d time.Duration) string {
	pair := func(large time.Duration, largeName string, small time.Duration, smallName string) string {
		if d%large < small {
			return fmt.Sprintf("%d%s", d/large, largeName)
		}
		return fmt.Sprintf("%d%s %d%s", d/large, largeName, d%large/small, smallName)
	}
	switch {
	case d >= day:
		return pair(day, "d", time.Hour, "h")
	case d >= time.Hour:
		return pair(time.Hour, "h", time.Minute, "m")
	case d >= time.Minute:
		return fmt.Sprintf("%dm", d/time.Minute)
	}
	return fmt.Sprintf("%ds", max(d, 0)/time.Second)
}

// Moment gives t with its zone, such as "Tue 5 Jan 2027, 18:00 CET (UTC+01:00)".
// The offset is there because a zone's letters differ in meaning by country.
func Moment(t time.Time) string {
	const layout = "Mon 2 Jan 2006, 15:04 "
	switch name, offset := t.Zone(); {
	case offset == 0:
		return t.Format(layout + "UTC")
	case name == "" || name[0] == '+' || name[0] == '-':
		return t.Format(layout + "UTC-07:00")
	}
	return t.Format(layout + "MST (UTC-07:00)")
}
