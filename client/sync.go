package client

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"oneshare/client/internal/fault"
	"oneshare/client/internal/wire"
	"oneshare/server/api"
)

const (
	// createGrace is how long a share may be in the ledger and not on its
	// server before its creator is taken to have crashed.
	createGrace = 10 * time.Minute
	// maxPages bounds a listing, so that a server cannot make one endless.
	maxPages = 200
)

// Sync finishes what is pending and learns the state of every share, on the
// current server and on each earlier one that still has any. After an error
// the shares of a server that was not heard are Stale.
func (c *Client) Sync(ctx context.Context) error {
	current, err := c.Server()
	if err != nil {
		return err
	}
	entries, err := c.watched()
	if err != nil {
		return err
	}
	if err := c.follow(entries); err != nil {
		return err
	}
	servers := serversOf(entries)
	if !slices.Contains(servers, current) {
		servers = append(servers, current)
	}
	return eachServer(servers, func(server string) error {
		err := c.poll(ctx, server)
		if wire.Refusal(err).Reason == api.NotMember {
			return errors.Join(err, c.removedFrom(server))
		}
		c.mu.Lock()
		c.unheard[server] = err != nil
		c.mu.Unlock()
		if err != nil {
			return err
		}
		return c.flush(ctx, server)
	})
}

// Refresh asks one share's server for its state. With an error it returns the
// last known state.
func (c *Client) Refresh(ctx context.Context, id ShareID) (Share, error) {
	share, err := c.Share(id)
	if err != nil || share.Status.Ended() {
		return share, err
	}
	reply, err := call(ctx, c, share.Server, api.GetShares, api.ShareIDs{IDs: []ShareID{id}})
	if err != nil {
		share.Stale = true
		return share, err
	}
	c.hear(reply.Now)
	if _, err := c.learn(share.Server, []ShareID{id}, reply.Shares); err != nil {
		return share, err
	}
	return c.Share(id)
}

// poll brings the ledger up to date with one server, and writes only what changed.
func (c *Client) poll(ctx context.Context, server string) error {
	// Read before the server is asked, so that a share that is here and not
	// there is really missing, and not just newer than the answer.
	entries, err := c.watched()
	if err != nil {
		return err
	}
	live, err := listPages(func(after ShareID) ([]api.Share, ShareID, error) {
		page, err := call(ctx, c, server, api.ListShares, api.SharePage{After: after})
		if err == nil {
			c.hear(page.Now)
		}
		return page.Shares, page.Next, err
	})
	if err != nil {
		return err
	}
	known := map[ShareID]api.Share{}
	for _, e := range entries {
		if e.Server == server {
			known[e.id()] = e.State
		}
	}
	var changed, gone []ShareID
	for _, state := range live {
		if known[state.ID] != state && state.ID.Valid() {
			changed = append(changed, state.ID)
		}
		delete(known, state.ID)
	}
	for id := range known {
		gone = append(gone, id)
	}
	for batch := range slices.Chunk(gone, api.MaxBatch) {
		reply, err := call(ctx, c, server, api.GetShares, api.ShareIDs{IDs: batch})
		if err != nil {
			return err
		}
		live = append(live, reply.Shares...)
	}
	if _, err = c.learn(server, append(changed, gone...), live); err != nil {
		return err
	}
	return c.dropLost(entries, server, live)
}

// dropLost revokes the shares that their server does not know: a create that
// never arrived, or a share that the server has lost. The revoke makes sure
// that neither can turn up later.
func (c *Client) dropLost(entries []ledgerEntry, server string, states []api.Share) error {
	there := byID(states)
	_, err := c.markRevoking(idsOf(entries, func(e *ledgerEntry) bool {
		_, found := there[e.id()]
		return e.Server == server && !found && (e.Heard || c.Now().Sub(e.State.Created.Time()) > createGrace)
	}))
	return err
}

// learn records what a server said about those ids. A live share that the
// ledger lacks, as after a restore, is added so that it can be revoked.
func (c *Client) learn(server string, ids []ShareID, states []api.Share) ([]ledgerEntry, error) {
	said := byID(states)
	return c.amend(ids, func(id ShareID, e *ledgerEntry) {
		state, ok := said[id]
		if ok && e.id() == "" && !state.Status.Ended() {
			*e = ledgerEntry{Server: server, Title: "(made by another copy of this vault)", State: api.Share{ID: id, Status: Uploading}}
		}
		if ok && e.Server == server {
			e.learn(state)
		}
	})
}

// flush sends one server its pending revokes, and then its pending updates.
func (c *Client) flush(ctx context.Context, server string) error {
	entries, err := c.watched()
	if err != nil {
		return err
	}
	entries = slices.DeleteFunc(entries, func(e ledgerEntry) bool { return e.Server != server })
	if err := c.sendRevokes(ctx, entries); err != nil {
		return err
	}
	return c.sendUpdates(ctx, entries, nil)
}

func byID(states []api.Share) map[ShareID]api.Share {
	index := make(map[ShareID]api.Share, len(states))
	for _, state := range states {
		index[state.ID] = state
	}
	return index
}

func serversOf(entries []ledgerEntry) (servers []string) {
	for _, e := range entries {
		if !slices.Contains(servers, e.Server) {
			servers = append(servers, e.Server)
		}
	}
	return servers
}

// eachServer works on all the servers at once, so that a silent one holds up
// no other.
func eachServer(servers []string, work func(server string) error) error {
	errs := make([]error, len(servers))
	var group sync.WaitGroup
	for i, server := range servers {
		group.Go(func() { errs[i] = work(server) })
	}
	group.Wait()
	return errors.Join(errs...)
}

// listPages gathers a paged listing.
func listPages[Item any, Cursor comparable](page func(after Cursor) ([]Item, Cursor, error)) (all []Item, err error) {
	var after, end Cursor
	for range maxPages {
		items, next, err := page(after)
		if err != nil {
			return nil, err
		}
		if all, after = append(all, items...), next; next == end {
			return all, nil
		}
	}
	return nil, fault.New(nil, "the server listed more than %d entries, which is more than oneshare reads", maxPages*api.MaxBatch)
}
