package expiry_test

import (
	"strings"
	"testing"
	"time"
	_ "time/tzdata"

	"oneshare/client/expiry"
)

const day = 24 * time.Hour

func berlinNoon(t testing.TB) time.Time {
	zone, err := time.LoadLocation("Europe/Berlin")
	if err != nil {
		t.Fatal(err)
	}
	return time.Date(2026, 12, 21, 12, 0, 0, 0, zone)
}

func TestLengths(t *testing.T) {
	for text, want := range map[string]time.Duration{
		"5": 5 * time.Minute, "1.5": 90 * time.Second, "1s": time.Second, "90s": 90 * time.Second,
		"30m": 30 * time.Minute, "30mi": 30 * time.Minute, "1h30m": 90 * time.Minute, " 1H 30 MIN ": 90 * time.Minute,
		"1.5h": 90 * time.Minute, "2 days": 2 * day, "1w": 7 * day, "3mo": 90 * day, "182d": 182 * day, "30m1h": 90 * time.Minute,
	} {
		if got, err := expiry.Parse(text, berlinNoon(t)); err != nil || got != (expiry.Expiry{For: want}) {
			t.Errorf("Parse(%q) = %v, %v; want %v", text, got, err, want)
		}
	}
}

func TestMoments(t *testing.T) {
	for text, want := range map[string]string{
		"2027-01-05T18:00:00Z":      "2027-01-05T18:00:00Z",
		"2027-01-05t18:00:00-05:00": "2027-01-05T23:00:00Z",
		"2027-01-05 18:00":          "2027-01-05T17:00:00Z",
		"2027-01-05":                "2027-01-05T22:59:59Z",
		"2026-12-21":                "2026-12-21T22:59:59Z",
		"2027-03-28":                "2027-03-28T21:59:59Z", // a day of 23 hours
	} {
		got, err := expiry.Parse(text, berlinNoon(t))
		if err != nil || got.For != 0 || got.Until.UTC().Format(time.RFC3339) != want {
			t.Errorf("Parse(%q) = %v, %v; want %s", text, got, err, want)
		}
	}
}

func TestRefusalsShowARightForm(t *testing.T) {
	for text, want := range map[string]string{
		"": "30m", "0": "30m", "0.5s": "30m", "-1h": "30m", "never": "30m", "soon": "30m", "1h30": "30m", "h": "30m",
		"1e9": "30m", "1.2.3h": "30m", "2027-02-30": "2027-01-05", strings.Repeat("1", 65): "64 characters",
		"1h2h": "1h30m", "1m 2 minutes": "1h30m", "03/04/2027": "year-month-day", "2026-12-20": "has passed",
		"183d": "182d", "1y": "182d", "2030-01-01": "182d", strings.Repeat("9", 60) + "w": "182d",
	} {
		if got, err := expiry.Parse(text, berlinNoon(t)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("Parse(%q) = %v, %v; want an error with %q", text, got, err, want)
		}
	}
}

func TestPast(t *testing.T) {
	for _, c := range []struct {
		text string
		end  bool
		want string
	}{
		{"2h", false, "2026-12-21 10:00:00"}, {"2026-11-01 08:30", true, "2026-11-01 08:30:00"},
		{"2026-11-01", false, "2026-11-01 00:00:00"}, {"2026-11-01", true, "2026-11-01 23:59:59"},
	} {
		if got, err := expiry.ParsePast(c.text, berlinNoon(t), c.end); err != nil || got.Format(time.DateTime) != c.want {
			t.Errorf("ParsePast(%q) = %v, %v; want %s", c.text, got, err, c.want)
		}
	}
}

func TestWords(t *testing.T) {
	noon := berlinNoon(t)
	for _, c := range [][2]string{
		{expiry.Words(36 * time.Hour), "1 day 12 hours"},
		{expiry.Short(-time.Second), "0s"},
		{expiry.Short(41*time.Minute + 59*time.Second), "41m"},
		{expiry.Short(76 * time.Hour), "3d 4h"},
		{expiry.Short(time.Hour + time.Second), "1h"},
		{expiry.Moment(noon), "Mon 21 Dec 2026, 12:00 CET (UTC+01:00)"},
		{expiry.Moment(noon.UTC()), "Mon 21 Dec 2026, 11:00 UTC"},
		{expiry.Moment(noon.In(time.FixedZone("", 19800))), "Mon 21 Dec 2026, 16:30 UTC+05:30"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{"5", "1h30m", "1.5 days", "2027-01-05", "2027-01-05 18:00", "2027-01-05T18:00:00Z", "03/04/2027", "0001-01-01T00:00:00Z"} {
		f.Add(seed)
	}
	now := berlinNoon(f)
	f.Fuzz(func(t *testing.T, text string) {
		e, err := expiry.Parse(text, now)
		if err != nil {
			return
		}
		length := e.Length(now)
		if length < time.Second || length > 182*day {
			t.Fatalf("%q lasts %v", text, length)
		}
		if again, err := expiry.ParseLength(expiry.Words(length)); err != nil || again != length.Truncate(time.Second) {
			t.Fatalf("%q, worded as %q, reads back as %v, %v", text, expiry.Words(length), again, err)
		}
	})
}
