package servertest

import (
	"context"
	"crypto/rand"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
)

// A Database is a private PostgreSQL server.
type Database struct {
	// URL reaches a database that starts empty.
	URL string

	t       testing.TB
	program string
	dir     string
	address string
	process *exec.Cmd
	logs    logBuffer
}

// Postgres starts a PostgreSQL server with a new cluster on a loopback port.
func Postgres(t testing.TB) *Database {
	t.Helper()
	d := &Database{t: t, program: Tool(t, "postgres"), address: FreeAddress(t)}
	d.URL = d.url("postgres")
	// Not t.TempDir, whose parent is closed to the user that PostgreSQL runs as.
	var err error
	d.dir, err = os.MkdirTemp("", "oneshare-postgres-")
	check(t, err)
	t.Cleanup(func() {
		d.Stop()
		os.RemoveAll(d.dir)
	})
	initdb := d.command(Tool(t, "initdb"), "--auth=trust", "--username=oneshare", "--encoding=UTF8", "--no-locale", "--no-sync")
	if err := initdb.Run(); err != nil {
		t.Fatalf("initdb: %v\n%s", err, d.logs.String())
	}
	d.Restart()
	return d
}

func (d *Database) url(database string) string {
	return fmt.Sprintf("postgres://oneshare@%s/%s?sslmode=disable", d.address, database)
}

func (d *Database) command(program string, args ...string) *exec.Cmd {
	cmd := exec.Command(program, append(args, "-D", filepath.Join(d.dir, "data"))...)
	cmd.Dir, cmd.Stdout, cmd.Stderr = d.dir, &d.logs, &d.logs
	Unprivileged(d.t, cmd, d.dir)
	return cmd
}

func (d *Database) exec(statement string) error {
	ctx := context.Background()
	conn, err := pgx.Connect(ctx, d.URL)
	if err != nil {
		return fmt.Errorf("%w\n%s", err, d.logs.String())
	}
	defer conn.Close(ctx)
	_, err = conn.Exec(ctx, statement)
	return err
}

// Fresh returns the URL of another empty store on the same server.
func (d *Database) Fresh(t testing.TB) string {
	t.Helper()
	schema := "test_" + strings.ToLower(rand.Text())
	check(t, d.exec("CREATE SCHEMA "+schema))
	return d.URL + "&search_path=" + schema
}

// Stop shuts the server down, cutting every connection.
func (d *Database) Stop() {
	if d.process != nil {
		_ = d.process.Process.Signal(os.Interrupt) // it may have exited by itself
		_ = d.process.Wait()
		d.process = nil
	}
}

// Restart stops the server if it is running, and starts it on the same port.
func (d *Database) Restart() {
	d.t.Helper()
	d.Stop()
	host, port, _ := net.SplitHostPort(d.address)
	cmd := d.command(d.program, "-h", host, "-p", port, "-k", "", "-c", "fsync=off", "-c", "shared_buffers=16MB", "-c", "max_connections=400")
	check(d.t, cmd.Start())
	d.process = cmd
	Await(d.t, "PostgreSQL", func() error { return d.exec("SELECT 1") })
}
