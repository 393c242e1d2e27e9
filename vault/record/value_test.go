package record_test

import (
	"encoding/json"
	"strconv"
	"testing"
	"time"

	"oneshare/vault/record"
)

func TestADateShowsTheDayThatWasMeant(t *testing.T) {
	for moment, want := range map[string]string{
		"1990-01-02T00:00:00Z":      "1990-01-02",
		"1990-01-02T00:00:00+01:00": "1990-01-02",
		"1990-01-02T00:00:00+05:45": "1990-01-02",
		"1990-01-02T00:00:00+11:00": "1990-01-02",
		"1990-01-02T00:00:00-11:00": "1990-01-02",
		"1950-01-02T00:00:00+09:00": "1950-01-02",
		"1990-01-02T12:00:00Z":      "1990-01-02",
		"1990-01-02T23:59:59Z":      "1990-01-02",
	} {
		at, err := time.Parse(time.RFC3339, moment)
		if err != nil {
			t.Fatal(err)
		}
		field := record.Field{Type: "birthDate", Value: []any{json.Number(strconv.FormatInt(at.UnixMilli(), 10))}}
		if got := field.Text(0, ""); got != want {
			t.Errorf("%s shows as %s, want %s", moment, got, want)
		}
	}
}
