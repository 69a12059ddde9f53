package storage

import (
	"database/sql/driver"
	"encoding/json"
	"fmt"
	"strings"
	"time"

	"github.com/dotmark/dotmark/dotcode"
)

// idDigits is the length of 2^128 in decimal. Padded to it, IDs sort as numbers
// in SQLite's text columns, and Postgres reads them as numerics.
const idDigits = 39

// toColumns converts the values that drivers do not know. A zero time and a nil ID are NULL.
func toColumns(args []any, timesAsMicros bool) []any {
	columns := make([]any, len(args))
	for i, arg := range args {
		switch v := arg.(type) {
		case dotcode.ID:
			columns[i] = paddedID(v)
		case *dotcode.ID:
			if v != nil {
				columns[i] = paddedID(*v)
			}
		case time.Time:
			if v.IsZero() {
				continue
			}
			if columns[i] = v; timesAsMicros {
				columns[i] = v.UnixMicro()
			}
		default:
			columns[i] = arg
		}
	}
	return columns
}

func paddedID(id dotcode.ID) string {
	digits := id.String()
	return strings.Repeat("0", idDigits-len(digits)) + digits
}

// rowSource is what the rows of both drivers have in common.
type rowSource interface {
	Next() bool
	Scan(dest ...any) error
	Err() error
}

// eachRow is the reverse of toColumns.
func eachRow(rows rowSource, each func(scanner) error) error {
	scan := func(dest ...any) error {
		converted := make([]any, len(dest))
		for i, d := range dest {
			switch d := d.(type) {
			case *dotcode.ID:
				converted[i] = idColumn{func(id dotcode.ID) { *d = id }}
			case **dotcode.ID:
				converted[i] = idColumn{func(id dotcode.ID) { *d = &id }}
			case *time.Time:
				converted[i] = timeColumn{d}
			default:
				converted[i] = d
			}
		}
		return rows.Scan(converted...)
	}
	for rows.Next() {
		if err := each(scan); err != nil {
			return err
		}
	}
	return rows.Err()
}

type idColumn struct{ set func(dotcode.ID) }

func (c idColumn) Scan(value any) error {
	if value == nil {
		return nil
	}
	id, err := dotcode.ParseID(fmt.Sprint(value))
	c.set(id)
	return err
}

type timeColumn struct{ t *time.Time }

func (c timeColumn) Scan(value any) error {
	switch v := value.(type) {
	case nil:
	case time.Time:
		*c.t = v.UTC()
	case int64:
		*c.t = time.UnixMicro(v).UTC()
	default:
		return fmt.Errorf("a %T is no time", value)
	}
	return nil
}

// asJSON writes a value as JSON, or reads JSON through a pointer.
type asJSON struct{ v any }

func (c asJSON) Value() (driver.Value, error) {
	text, err := json.Marshal(c.v)
	return string(text), err
}

func (c asJSON) Scan(value any) error {
	switch v := value.(type) {
	case nil:
		return nil
	case string:
		return json.Unmarshal([]byte(v), c.v)
	case []byte:
		return json.Unmarshal(v, c.v)
	}
	return fmt.Errorf("a %T is no JSON", value)
}
