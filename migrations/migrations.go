// Package migrations holds the database schema, as numbered goose migrations in
// a folder for each database. Both folders have the same versions, tables and
// columns. A released migration never changes.
package migrations

import "embed"

// Files has the folders "postgres" and "sqlite".
//
//go:embed postgres sqlite
var Files embed.FS
