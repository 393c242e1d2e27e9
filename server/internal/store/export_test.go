package store

// Run lets tests do to a database what the store never would.
func (tx *Tx) Run(statement string) { tx.run(statement) }

// SetFormat stamps the database as another version would.
func (tx *Tx) SetFormat(format int) { tx.store.engine.setFormat(tx, format) }

// Count is the number of rows in a table.
func (tx *Tx) Count(table string) int { return value[int](tx, "SELECT count(*) FROM "+table) }
