package server_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"oneshare/server"
	"oneshare/server/api"
	"oneshare/server/servertest"
)

// The location block is the manual's, and every limit is nginx's default.
func TestBehindNginxUnderASubPath(t *testing.T) {
	t.Parallel()
	nginx, address, dir := servertest.Tool(t, "nginx"), servertest.FreeAddress(t), t.TempDir()
	public := "http://" + address + "/share"
	w := start(t, trusting("127.0.0.1/32"), servertest.Configure(func(c *server.Config) { c.PublicURL = public }))

	location := regexp.MustCompile("(?s)```nginx\n(.*?)```").FindSubmatch(must(os.ReadFile("../docs/self-hosting.md")))[1]
	check(t, os.WriteFile(filepath.Join(dir, "nginx.conf"), fmt.Appendf(nil, `
		daemon off; master_process off; pid nginx.pid; events {}
		http {
			client_body_temp_path body; proxy_temp_path proxy; fastcgi_temp_path fastcgi; uwsgi_temp_path uwsgi; scgi_temp_path scgi;
			access_log access.log;
			server { listen %s; %s }
		}`, address, strings.ReplaceAll(string(location), "http://127.0.0.1:8787", w.URL)), 0o600))
	background(t, exec.Command(nginx, "-p", dir, "-c", "nginx.conf", "-e", "stderr"), address)

	s := w.site
	s.url = public
	equal(t, "page", string(must(s.get("")).body), string(must(w.site.get("/")).body))
	l := newLink(9 << 20)
	l.Data = random(api.MaxData)
	d := s.open(w.admin.at(s).share(l))
	d.readsWhole()
	f := d.record().Files[0]
	equal(t, "file URL", f.URL, public+api.FilesPath+f.Ticket)
	equal(t, "range", len(must(s.get(api.FilesPath+f.Ticket, "Range", "bytes=-10")).body), 10)
	s.exhaust(func(i int) string { return fmt.Sprintf("2001:db8:%x::1", i) })
	if strings.Contains(string(must(os.ReadFile(filepath.Join(dir, "access.log")))), f.Ticket) {
		t.Error("nginx logged a ticket")
	}
}
