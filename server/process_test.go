package server_test

import (
	"bufio"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"os"
	"os/exec"
	"testing"

	"oneshare/server"
	"oneshare/server/api"
	"oneshare/server/servertest"
)

// processVariable makes the test binary a server, and holds its settings.
const processVariable = "ONESHARE_TEST_SERVER"

type settings struct {
	Dir, Database, PublicURL string
	Listen, ACMEDirectory    string
}

// A greeting is the line that a server process prints once it listens, or fails to.
type greeting struct {
	Address, AdminCode, Failure string
	Key                         api.ServerKey
}

// serveAsProcess serves until its standard input closes, so that it cannot
// outlive the test.
func serveAsProcess(text string) (exitCode int) {
	var c settings
	must(0, json.Unmarshal([]byte(text), &c))
	ctx, stop := context.WithCancel(context.Background())
	go func() { _, _ = io.Copy(io.Discard, os.Stdin); stop() }()
	greet := func(g greeting) { fmt.Printf("%s\n", must(json.Marshal(g))) }

	s, err := server.Open(ctx, server.Config{Dir: c.Dir, Database: c.Database, PublicURL: c.PublicURL, Logger: slog.New(slog.NewTextHandler(os.Stderr, &slog.HandlerOptions{Level: slog.LevelWarn}))})
	var invitation api.Invitation
	if err == nil {
		defer s.Close()
		invitation, err = s.AdminCode(ctx)
	}
	if err != nil {
		greet(greeting{Failure: err.Error()})
		return 1
	}
	listener := must(net.Listen("tcp", cmp.Or(c.Listen, "127.0.0.1:0")))
	greet(greeting{Address: listener.Addr().String(), AdminCode: invitation.Code, Key: s.Key()})
	return must(0, s.Serve(ctx, listener, server.ServeOptions{ACME: c.ACMEDirectory != "", ACMEDirectory: c.ACMEDirectory}))
}

// A process is a server in a process of its own.
type process struct {
	greeting
	t      testing.TB
	cmd    *exec.Cmd
	stdin  io.Closer
	stdout *bufio.Reader
}

// spawn starts cmd, which must lead to the test binary, or else the binary itself.
func spawn(t testing.TB, c settings, cmd *exec.Cmd) *process {
	if cmd == nil {
		cmd = exec.Command(must(os.Executable()))
	}
	cmd.Env, cmd.Stderr = append(cmd.Environ(), processVariable+"="+string(must(json.Marshal(c)))), t.Output()
	p := &process{t: t, cmd: cmd, stdin: must(cmd.StdinPipe()), stdout: bufio.NewReader(must(cmd.StdoutPipe()))}
	check(t, cmd.Start())
	t.Cleanup(p.stop)
	return p
}

func (p *process) awaitGreeting() {
	p.t.Helper()
	line, err := p.stdout.ReadBytes('\n')
	check(p.t, err)
	check(p.t, json.Unmarshal(line, &p.greeting))
}

// site waits until the process listens.
func (p *process) site() site {
	p.t.Helper()
	if p.awaitGreeting(); p.Failure != "" {
		p.t.Fatal(p.Failure)
	}
	return site{p.t, "http://" + p.Address, p.Key, &http.Client{Transport: &http.Transport{DisableKeepAlives: true}}}
}

func (p *process) stop() {
	p.stdin.Close()
	_ = p.cmd.Wait() // it may have failed or been killed on purpose
}

// background runs a program until the test ends, and waits until it listens.
func background(t *testing.T, cmd *exec.Cmd, address string) (stop func()) {
	cmd.Stdout, cmd.Stderr = t.Output(), t.Output()
	check(t, cmd.Start())
	stop = func() {
		_ = cmd.Process.Kill() // it may have been stopped already
		_ = cmd.Wait()
	}
	t.Cleanup(stop)
	servertest.Await(t, cmd.Path, func() error {
		c, err := net.Dial("tcp", address)
		if err == nil {
			c.Close()
		}
		return err
	})
	return stop
}
