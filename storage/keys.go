package storage

import (
	"context"
	"time"

	"github.com/dotmark/dotmark/internal/record"
)

// sessionsPerKey bounds what every instance caches. The oldest are signed out first.
const sessionsPerKey = 200

// Keys returns the keys, revoked ones too, oldest first.
func (q queries) Keys(ctx context.Context) ([]record.HashedKey, error) {
	columns := func(k *record.HashedKey) []any {
		return []any{&k.ID, &k.Hash, &k.Name, &k.Role, &k.Station, &k.CreatedAt, &k.RevokedAt}
	}
	return list(ctx, q, columns, `SELECT id, hash, name, role, station, created_at, revoked_at FROM api_keys ORDER BY created_at, id`)
}

// PutKey stores a new key, or changes the hash or revocation of one, which ends its sessions.
func (t *Tx) PutKey(k record.HashedKey) {
	t.tx.later(`DELETE FROM sessions WHERE key_id = $1`, k.ID)
	t.tx.later(`INSERT INTO api_keys (id, hash, name, role, station, created_at, revoked_at) VALUES ($1, $2, $3, $4, $5, $6, $7)
		ON CONFLICT (id) DO UPDATE SET hash = excluded.hash, revoked_at = excluded.revoked_at`,
		k.ID, k.Hash, k.Name, k.Role, k.Station, k.CreatedAt, k.RevokedAt)
	t.siteChanged()
}

func (q queries) sessions(ctx context.Context) ([]record.Session, error) {
	columns := func(s *record.Session) []any { return []any{&s.Hash, &s.KeyID, &s.Link, &s.ExpiresAt} }
	return list(ctx, q, columns, `SELECT hash, key_id, link, expires_at FROM sessions`)
}

// AddSession stores a session, and clears away those that have expired.
func (t *Tx) AddSession(s record.Session, now time.Time) {
	t.tx.later(`DELETE FROM sessions WHERE expires_at < $1 OR key_id = $2 AND hash NOT IN
		(SELECT hash FROM sessions WHERE key_id = $2 ORDER BY expires_at DESC LIMIT $3)`, now, s.KeyID, sessionsPerKey-1)
	t.tx.later(`INSERT INTO sessions (hash, key_id, link, expires_at) VALUES ($1, $2, $3, $4)
		ON CONFLICT (hash) DO NOTHING`, s.Hash, s.KeyID, s.Link, s.ExpiresAt)
	t.siteChanged()
}

// DeleteSession reports whether there was such a session.
func (t *Tx) DeleteSession(ctx context.Context, hash string) (bool, error) {
	t.siteChanged()
	changed, err := t.conn.exec(ctx, `DELETE FROM sessions WHERE hash = $1`, hash)
	return changed > 0, err
}

// Answer returns what a request was answered before; sealed is nil if it is new.
func (t *Tx) Answer(ctx context.Context, id string) (fingerprint string, sealed []byte, err error) {
	_, err = t.row(ctx, `SELECT fingerprint, sealed FROM answers WHERE id = $1`, []any{id}, &fingerprint, &sealed)
	return fingerprint, sealed, err
}

// PutAnswer remembers the answer to a request.
func (t *Tx) PutAnswer(id, fingerprint string, sealed []byte, now time.Time) {
	t.tx.later(`INSERT INTO answers (id, at, fingerprint, sealed) VALUES ($1, $2, $3, $4)
		ON CONFLICT (id) DO UPDATE SET sealed = excluded.sealed`, id, now, fingerprint, sealed)
}

// DeleteAnswer lets a request be made again.
func (t *Tx) DeleteAnswer(id string) { t.tx.later(`DELETE FROM answers WHERE id = $1`, id) }

// PruneAnswers forgets the answers given before a time.
func (s *Store) PruneAnswers(ctx context.Context, before time.Time) error {
	_, err := s.conn.exec(ctx, `DELETE FROM answers WHERE at < $1`, before)
	return err
}
