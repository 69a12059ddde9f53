package storage

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"time"

	"github.com/jackc/pgx/v5"
)

// Move copies the site in dir's SQLite database into an empty Postgres database,
// in one transaction, and marks the old one so that it is not served again. It
// calls progress now and then for each table, last with done equal to total.
func Move(ctx context.Context, dir string, to *Store, progress func(table string, done, total int64)) error {
	target, ok := to.engine.(*postgres)
	if !ok {
		return errors.New("a site moves to Postgres only")
	}
	if _, err := os.Stat(filepath.Join(dir, sqliteFile)); err != nil {
		return fmt.Errorf("there is no site to move: %w", err)
	}
	source, err := openSQLite(dir, syscall.LOCK_EX)
	if err != nil {
		return err
	}
	defer source.close()
	if err := source.migrate(ctx); err != nil {
		return err
	}
	if err := to.Migrate(ctx); err != nil {
		return err
	}
	// In the order of their creation, tables come after those they refer to.
	tables, err := list(ctx, queries{source}, whole[string],
		`SELECT name FROM sqlite_schema WHERE type = 'table' AND name NOT IN ('schema_versions', 'sqlite_sequence') AND name NOT LIKE 'sqlite_stat%' ORDER BY rowid`)
	if err != nil {
		return err
	}
	return target.explain(pgx.BeginFunc(ctx, target.pool, func(tx pgx.Tx) error {
		if err := clearTarget(ctx, tx, tables); err != nil {
			return err
		}
		for _, table := range tables {
			if err := copyTable(ctx, source, tx, table, progress); err != nil {
				return fmt.Errorf("copying %s: %w", table, err)
			}
		}
		if _, err := tx.Exec(ctx, `UPDATE site SET moved = false, version = version + 1; ANALYZE `+strings.Join(tables, ",")); err != nil {
			return err
		}
		// Before the commit: a crash between the two must not leave two live sites.
		_, err := source.exec(ctx, `UPDATE site SET moved = true`)
		return err
	}))
}

// clearTarget refuses a database that was ever served, and deletes the rows that a new one starts with.
func clearTarget(ctx context.Context, tx pgx.Tx, tables []string) error {
	if _, err := tx.Exec(ctx, `LOCK TABLE `+strings.Join(tables, ",")); err != nil {
		return err
	}
	for _, table := range tables {
		tag, err := tx.Exec(ctx, `SELECT 1 FROM `+table+` LIMIT 1`)
		if err != nil {
			return err
		}
		if tag.RowsAffected() > 0 && table != "site" && table != "log_head" {
			return fmt.Errorf("the Postgres database holds a site already (it has %s): move into a new database", table)
		}
	}
	_, err := tx.Exec(ctx, `DELETE FROM site; DELETE FROM log_head`)
	return err
}

func copyTable(ctx context.Context, source *sqlite, tx pgx.Tx, table string, progress func(string, int64, int64)) error {
	const rowsPerReport = 1000
	var total, done int64
	if _, err := (queries{source}).row(ctx, `SELECT count(*) FROM `+table, nil, &total); err != nil {
		return err
	}
	var names, types []string
	err := tx.QueryRow(ctx, `SELECT array_agg(attname::text ORDER BY attnum), array_agg(atttypid::regtype::text ORDER BY attnum)
		FROM pg_attribute WHERE attrelid = $1::text::regclass AND attnum > 0 AND NOT attisdropped`, table).Scan(&names, &types)
	if err != nil {
		return err
	}
	rows, err := source.readers.QueryContext(context.WithoutCancel(ctx), `SELECT `+strings.Join(names, ",")+` FROM `+table)
	if err != nil {
		return err
	}
	defer func() { _ = rows.Close() }()
	copied, err := tx.CopyFrom(ctx, pgx.Identifier{table}, names, pgx.CopyFromFunc(func() ([]any, error) {
		if !rows.Next() {
			return nil, rows.Err()
		}
		if done++; done%rowsPerReport == 0 && done < total {
			progress(table, done, total)
		}
		return postgresRow(rows, types)
	}))
	if err != nil {
		return err
	}
	if copied != total {
		return fmt.Errorf("%d of %d rows arrived", copied, total)
	}
	progress(table, total, total)
	return nil
}

// postgresRow converts the integers that stand for times and truth values in SQLite.
func postgresRow(rows *sql.Rows, types []string) ([]any, error) {
	values, pointers := make([]any, len(types)), make([]any, len(types))
	for i := range values {
		pointers[i] = &values[i]
	}
	err := rows.Scan(pointers...)
	for i, value := range values {
		switch n, integer := value.(int64); {
		case integer && types[i] == "timestamp with time zone":
			values[i] = time.UnixMicro(n)
		case integer && types[i] == "boolean":
			values[i] = n != 0
		}
	}
	return values, err
}
