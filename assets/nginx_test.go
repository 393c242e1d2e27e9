package assets_test

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"oneshare/assets/pagetest"
	"oneshare/server"
	"oneshare/server/servertest"
)

// nginxConfig moves nginx's files into its folder, and changes no limit.
const nginxConfig = `
daemon off;
master_process off;
pid nginx.pid;
events {}
http {
	access_log off;
	client_body_temp_path body;
	proxy_temp_path proxy;
	fastcgi_temp_path fastcgi;
	uwsgi_temp_path uwsgi;
	scgi_temp_path scgi;
	server {
		listen %s;
		location /tools/share/ { proxy_pass %s/; }
	}
}`

func startNginx(t *testing.T, address, upstream string) {
	t.Helper()
	dir := t.TempDir()
	check(t, os.WriteFile(filepath.Join(dir, "nginx.conf"), fmt.Appendf(nil, nginxConfig, address, upstream), 0o600))
	nginx := exec.CommandContext(t.Context(), servertest.Tool(t, "nginx"), "-p", dir, "-c", "nginx.conf", "-e", "stderr")
	nginx.Stderr = t.Output()
	check(t, nginx.Start())
	t.Cleanup(func() { _ = nginx.Wait() }) // the end of the test kills it
	servertest.Await(t, "nginx", func() error {
		connection, err := net.Dial("tcp", address)
		if err == nil {
			connection.Close()
		}
		return err
	})
}

func TestBehindNginxUnderASubPath(t *testing.T) {
	t.Parallel()
	address := servertest.FreeAddress(t)
	public := "http://" + address + "/tools/share"
	s := newScene(t, servertest.Configure(func(c *server.Config) { c.PublicURL = public }))
	startNginx(t, address, s.server.URL)
	s.login(public)

	browser, content := launch(t), noiseOf(2*segment+1000)
	share := s.shareLogin(s.file("disk.img", content))
	equal(t, "the link", share.Link(), public+"/#"+token(share.Link()))
	tab := open(browser, public+"#"+token(share.Link())) // it has lost its last slash
	tab.Reload()
	reveal(tab)
	tab.Click("Download disk.img")
	awaitSaved(t, browser, "disk.img", content)
	equal(t, "the worker's scope", pagetest.Eval[string](tab, `navigator.serviceWorker.getRegistrations().then(([r]) => r.scope)`), public+"/save/")

	s.revoke(share)
	awaitCleared(tab, "revoked")
}
