package api_test

import (
	"encoding/json"
	"math"
	"strings"
	"testing"
	"time"

	"oneshare/server/api"
)

func TestBytesReadBothAlphabets(t *testing.T) {
	for _, text := range []string{`"+/8="`, `"+/8"`, `"-_8="`, `"-_8"`} {
		var b api.Bytes
		if err := json.Unmarshal([]byte(text), &b); err != nil || string(must(json.Marshal(b))) != `"+/8="` {
			t.Errorf("%s read as %x, %v", text, b, err)
		}
	}
	var b api.Bytes
	if err := json.Unmarshal([]byte(`"hunter2!"`), &b); err == nil || strings.Contains(err.Error(), "hunter2") {
		t.Errorf("bad base64: %v", err)
	}
}

func TestRecipientRequestIgnoresUnknownAndNullFields(t *testing.T) {
	var r api.RecipientRequest
	err := json.Unmarshal([]byte(`{"clientVersion":"ms17.5.0","clientId":"AQI=","publicKey":null,"requestedRecords":null,"x":[1]}`), &r)
	if err != nil || string(r.ClientID) != "\x01\x02" || r.PublicKey != nil {
		t.Errorf("%+v, %v", r, err)
	}
}

func TestShareID(t *testing.T) {
	id := api.NewShareID([]byte("abc"))
	if id != "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad" || !id.Valid() || id.Short() != "ba7816bf" {
		t.Errorf("id %s", id)
	}
	for _, bad := range []api.ShareID{"", id[:62], id + "00", api.ShareID(strings.ToUpper(string(id))), "g" + id[1:]} {
		if bad.Valid() {
			t.Errorf("%q is valid", bad)
		}
	}
}

func TestStoredSize(t *testing.T) {
	for size, segments := range map[int64]int64{0: 1, 1: 1, 4 << 20: 1, 4<<20 + 1: 2, api.MaxFileSize: 512} {
		if got := api.StoredSize(size); got != size+28*segments {
			t.Errorf("StoredSize(%d) = %d", size, got)
		}
	}
}

func TestTimesAndDurations(t *testing.T) {
	if api.At(time.Time{}) != 0 || !api.Time(0).Time().IsZero() || api.At(time.UnixMilli(5)).Time() != time.UnixMilli(5) {
		t.Error("times do not convert")
	}
	if api.Duration(math.MaxInt64).Duration() < api.MaxLifetime || api.Duration(math.MinInt64).Duration() >= 0 {
		t.Error("a duration overflowed")
	}
	for d, want := range map[time.Duration]string{0: "0 seconds", time.Second: "1 second", 36 * time.Hour: "1 day 12 hours", 121 * time.Second: "2 minutes 1 second"} {
		if got := api.For(d).String(); got != want {
			t.Errorf("%v is %q, want %q", d, got, want)
		}
	}
	for size, want := range map[int64]string{0: "0 B", 1024: "1 KiB", 3 << 19: "1.5 MiB", 2 << 50: "2048 TiB"} {
		if got := api.FormatSize(size); got != want {
			t.Errorf("%d is %q, want %q", size, got, want)
		}
	}
}
