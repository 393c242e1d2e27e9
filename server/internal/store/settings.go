package store

// Setting returns nil for a name that has no value.
func (tx *Tx) Setting(name string) []byte {
	return value[[]byte](tx, "SELECT value FROM settings WHERE name = ?", name)
}

// SetSetting stores a value, or deletes it if that is empty.
func (tx *Tx) SetSetting(name string, value []byte) {
	tx.run("DELETE FROM settings WHERE name = ?", name)
	if len(value) > 0 {
		tx.run("INSERT INTO settings VALUES (?, ?)", name, value)
	}
}
