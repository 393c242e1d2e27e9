// Package vaulttest gives tests an OS keyring of their own: a real one, a
// silent one or none. Each function returns a value for BusVariable, so that
// no test reaches the keyring of whoever runs it. Only Linux selects its
// keyring that way, so elsewhere they skip the test.
package vaulttest

import (
	"bufio"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

// BusVariable is the environment variable that selects the keyring.
const BusVariable = "DBUS_SESSION_BUS_ADDRESS"

// serve prints the bus's address once the keyring is on it, and then lasts as
// long as its standard input, so that nothing outlives even a killed test.
const serve = `
printf test | "$1" --foreground --unlock --components=secrets >/dev/null &
daemon=$!
until "$2" --print-reply --dest=org.freedesktop.DBus / org.freedesktop.DBus.NameHasOwner string:org.freedesktop.secrets | grep -q true; do
	kill -0 $daemon || exit 1
	sleep 0.05
done
echo "$DBUS_SESSION_BUS_ADDRESS"
read -r _
kill $daemon
wait`

// Keyring runs an unlocked, empty GNOME Keyring on a private bus until the
// test ends. Tool finds a program or ends the test, as servertest.Tool does.
func Keyring(t testing.TB, tool func(testing.TB, string) string) (address string) {
	t.Helper()
	home := scratch(t)
	cmd := exec.Command(tool(t, "dbus-run-session"), "--", "sh", "-c", serve, "sh", tool(t, "gnome-keyring-daemon"), tool(t, "dbus-send"))
	cmd.Env = []string{"PATH=" + os.Getenv("PATH"), "HOME=" + home, "XDG_RUNTIME_DIR=" + home}
	stdin, _ := cmd.StdinPipe() // a failure shows in Start
	stdout, _ := cmd.StdoutPipe()
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		stdin.Close()
		_ = cmd.Wait() // the daemon was killed
	})
	line, err := bufio.NewReader(stdout).ReadString('\n')
	if err != nil {
		t.Fatalf("gnome-keyring-daemon did not start: %v", err)
	}
	return strings.TrimSpace(line)
}

// SilentKeyring returns a bus that takes connections and never answers, which
// is how a locked keyring with nobody at its prompt looks to a caller.
func SilentKeyring(t testing.TB) (address string) {
	t.Helper()
	path := filepath.Join(scratch(t), "bus")
	listener, err := net.Listen("unix", path)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { listener.Close() })
	return "unix:path=" + path
}

// NoKeyring returns a bus that is not there.
func NoKeyring(t testing.TB) (address string) {
	t.Helper()
	return "unix:path=" + filepath.Join(scratch(t), "none")
}

// scratch is shorter than t.TempDir, since a socket's path holds about 100 bytes.
func scratch(t testing.TB) string {
	t.Helper()
	if runtime.GOOS != "linux" {
		t.Skip("a test can have its own keyring only on Linux")
	}
	dir, err := os.MkdirTemp("", "keyring")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { os.RemoveAll(dir) })
	return dir
}
