package storage

import (
	"context"
	"errors"
	"io"
	"net"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/jackc/pgx/v5/stdlib"
	"github.com/pressly/goose/v3"
)

const (
	// defaultConnections is ample: all frames of an instance share one.
	defaultConnections = 10
	connectTimeout     = 5 * time.Second
	rollbackTimeout    = time.Second
	// migrationLock is an advisory lock: "dotmark" in ASCII.
	migrationLock = 0x646f746d61726b
)

// beginStatement holds whatever the server's defaults are. The time-out frees the
// locks of an instance that froze or lost its network, and an acknowledged commit
// must be on disk.
const beginStatement = `SELECT set_config('idle_in_transaction_session_timeout', '20s', true),
	CASE current_setting('synchronous_commit') WHEN 'off' THEN set_config('synchronous_commit', 'on', true) END`

type postgres struct{ pool *pgxpool.Pool }

// OpenPostgres returns a store that connects when it is first used.
func OpenPostgres(url string) (*Store, error) {
	config, err := pgxpool.ParseConfig(url)
	if err != nil {
		// The parser's message quotes the URL, and hides its password only where it can tell which part that is.
		return nil, errors.New("the database URL is not valid: write postgres://USER:PASSWORD@HOST:5432/DATABASE, with special characters percent-encoded")
	}
	if !strings.Contains(url, "pool_max_conns") {
		config.MaxConns = defaultConnections
	}
	if config.ConnConfig.ConnectTimeout == 0 {
		config.ConnConfig.ConnectTimeout = connectTimeout
	}
	if config.ConnConfig.RuntimeParams["application_name"] == "" {
		config.ConnConfig.RuntimeParams["application_name"] = "dotserver"
	}
	pool, err := pgxpool.NewWithConfig(context.Background(), config)
	if err != nil {
		return nil, err
	}
	return newStore(&postgres{pool}), nil
}

func (p *postgres) close() { p.pool.Close() }

func (p *postgres) migrate(ctx context.Context) error {
	// A connection of its own holds the lock, so that instances can start together.
	guard, err := pgx.ConnectConfig(ctx, p.pool.Config().ConnConfig)
	if err != nil {
		return p.explain(err)
	}
	defer func() { _ = guard.Close(ctx) }()
	if _, err := guard.Exec(ctx, `SELECT pg_advisory_lock($1)`, migrationLock); err != nil {
		return p.explain(err)
	}
	db := stdlib.OpenDBFromPool(p.pool)
	defer func() { _ = db.Close() }()
	return p.explain(runMigrations(ctx, db, goose.DialectPostgres, "postgres"))
}

func (p *postgres) exec(ctx context.Context, query string, args ...any) (int64, error) {
	tag, err := p.pool.Exec(ctx, query, toColumns(args, false)...)
	return tag.RowsAffected(), p.explain(err)
}

func (p *postgres) query(ctx context.Context, query string, args []any, each func(scanner) error) error {
	rows, err := p.pool.Query(ctx, query, toColumns(args, false)...)
	if err != nil {
		return p.explain(err)
	}
	defer rows.Close()
	return p.explain(eachRow(rows, each))
}

// walkBounds compares pairs: given "=", Postgres may expect the value to be common,
// and sift the whole log for it.
func (*postgres) walkBounds() string {
	return `(%[1]s, %[3]s) > (%[2]s, %[4]s) AND (%[1]s, %[3]s) <= (%[2]s, %[5]s)`
}

// explain tells a database that is away or full from a statement that is wrong.
func (p *postgres) explain(err error) error {
	if err == nil {
		return nil
	}
	if refusal, ok := errors.AsType[*pgconn.PgError](err); ok {
		switch code := refusal.Code; {
		case code == "53100":
			return full(err)
		case code == "25006": // read-only: after a failover, only new connections find the primary
			p.pool.Reset()
			return unavailable(err)
		case code == "25P03", code[:2] == "08", code[:2] == "53", code[:2] == "57":
			return unavailable(err)
		}
		return err
	}
	_, network := errors.AsType[net.Error](err)
	_, connecting := errors.AsType[*pgconn.ConnectError](err)
	if network || connecting || errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF) ||
		errors.Is(err, pgconn.ErrConnClosed) || errors.Is(err, context.Canceled) {
		return unavailable(err)
	}
	return err
}

// postgresTx sends queued statements, BEGIN and COMMIT among them, in one pipeline.
type postgresTx struct {
	engine  *postgres
	conn    *pgxpool.Conn
	pending *pgx.Batch
}

func (p *postgres) begin(ctx context.Context) (transaction, error) {
	conn, err := p.pool.Acquire(ctx)
	if err != nil {
		return nil, p.explain(err)
	}
	tx := &postgresTx{p, conn, &pgx.Batch{}}
	tx.later(`BEGIN ISOLATION LEVEL READ COMMITTED`)
	tx.later(beginStatement)
	return tx, nil
}

func (t *postgresTx) lock() string { return " FOR UPDATE" }

func (t *postgresTx) walkBounds() string { return t.engine.walkBounds() }

func (t *postgresTx) later(query string, args ...any) {
	t.pending.Queue(query, toColumns(args, false)...)
}

func (t *postgresTx) laterRow(query string, dest ...any) {
	t.pending.Queue(query).QueryRow(func(row pgx.Row) error { return row.Scan(dest...) })
}

func (t *postgresTx) flush(ctx context.Context) error {
	batch := t.pending
	if batch.Len() == 0 {
		return nil
	}
	t.pending = &pgx.Batch{}
	return t.engine.explain(t.conn.SendBatch(ctx, batch).Close())
}

func (t *postgresTx) exec(ctx context.Context, query string, args ...any) (changed int64, err error) {
	t.pending.Queue(query, toColumns(args, false)...).Exec(func(tag pgconn.CommandTag) error {
		changed = tag.RowsAffected()
		return nil
	})
	err = t.flush(ctx)
	return changed, err
}

func (t *postgresTx) query(ctx context.Context, query string, args []any, each func(scanner) error) error {
	t.pending.Queue(query, toColumns(args, false)...).Query(func(rows pgx.Rows) error { return eachRow(rows, each) })
	return t.flush(ctx)
}

func (t *postgresTx) commit(ctx context.Context) error {
	t.pending.Queue(`COMMIT`).Exec(func(tag pgconn.CommandTag) error {
		if tag.String() != "COMMIT" {
			return pgx.ErrTxCommitRollback
		}
		return nil
	})
	return t.flush(ctx)
}

func (t *postgresTx) end() {
	const idle = 'I'
	if t.conn.Conn().PgConn().TxStatus() != idle {
		ctx, cancel := context.WithTimeout(context.Background(), rollbackTimeout)
		defer cancel()
		// If this fails too, the pool closes the connection, which rolls back.
		_, _ = t.conn.Exec(ctx, `ROLLBACK`)
	}
	t.conn.Release()
}
