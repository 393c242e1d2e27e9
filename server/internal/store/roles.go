package store

import (
	"encoding/json"

	"oneshare/server/api"
)

// holders joins a role's grants to the members who hold them.
const holders = " FROM grants g JOIN members m ON m.name = g.name "

func (tx *Tx) roles(where string, args ...any) (roles []api.Role) {
	var name string
	var policy []byte
	tx.each([]any{&name, &policy}, func() {
		role := api.Role{Name: name}
		tx.decode(policy, &role.Policy)
		roles = append(roles, role)
	}, "SELECT name, policy FROM roles "+where+" ORDER BY name", args...)
	return roles
}

// Roles lists every role by name.
func (tx *Tx) Roles() []api.Role { return tx.roles("") }

// HeldRoles lists the roles that at least one member holds.
func (tx *Tx) HeldRoles() []api.Role { return tx.roles("WHERE name IN (SELECT g.role" + holders + ")") }

// Role returns nil if there is no such role.
func (tx *Tx) Role(name string) *api.Role {
	if found := tx.roles("WHERE name = ?", name); len(found) > 0 {
		return &found[0]
	}
	return nil
}

// SaveRole adds or changes a role.
func (tx *Tx) SaveRole(role api.Role) {
	policy, err := json.Marshal(role.Policy)
	tx.fail(err)
	tx.run("INSERT INTO roles VALUES (?, ?) ON CONFLICT (name) DO UPDATE SET policy = excluded.policy", role.Name, string(policy))
}

// RemoveRole removes a role and its grants.
func (tx *Tx) RemoveRole(name string) {
	tx.run("DELETE FROM grants WHERE role = ?", name)
	tx.run("DELETE FROM roles WHERE name = ?", name)
}

// RoleMembers lists the Seq of each member of a role.
func (tx *Tx) RoleMembers(role string) []int64 {
	return list(tx, column[int64], "SELECT m.seq"+holders+"WHERE g.role = ?", role)
}

// RoleInvitations counts the open invitations to a role.
func (tx *Tx) RoleInvitations(role string, now api.Time) int {
	return value[int](tx, "SELECT count(*) FROM grants g JOIN invitations i ON i.name = g.name WHERE g.role = ? AND i.expires > ?", role, int64(now))
}

// RoleShares counts the active shares of a role's members.
func (tx *Tx) RoleShares(role string, now api.Time) int {
	return value[int](tx, "SELECT count(*)"+holders+"JOIN shares s ON s.owner = m.seq WHERE g.role = ? AND"+active, role, int64(now))
}
