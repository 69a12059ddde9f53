package line

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/dotmark/dotmark/dotcode"
	"github.com/dotmark/dotmark/internal/record"
	"github.com/dotmark/dotmark/internal/spool"
	"github.com/dotmark/dotmark/storage"
)

// site is a [record.Site], indexed. It never changes.
type site struct {
	version  int64
	keys     map[string]record.Key // by hash; none that is revoked
	sessions map[string]session    // by hash
	stations map[string]record.Settings
	series   []record.Series // in the order of their IDs
	profiles []*dotcode.Profile
}

type session struct {
	record.Session
	key record.Key
}

func indexSite(r record.Site) (*site, error) {
	s := &site{version: r.Version, series: r.Series, profiles: slices.Clone(dotcode.Profiles()),
		keys: map[string]record.Key{}, sessions: map[string]session{}, stations: map[string]record.Settings{}}
	byID := map[string]record.Key{}
	for _, k := range r.Keys {
		if k.RevokedAt.IsZero() {
			s.keys[k.Hash], byID[k.ID] = k.Key, k.Key
		}
	}
	for _, stored := range r.Sessions {
		if key, active := byID[stored.KeyID]; active {
			s.sessions[stored.Hash] = session{stored, key}
		}
	}
	for _, station := range r.Stations {
		s.stations[station.Name] = station.Settings
	}
	for _, file := range r.Profiles {
		p, err := dotcode.Parse([]byte(file.Content))
		if err != nil {
			return nil, fmt.Errorf("stored profile %s: %w", file.Name, err)
		}
		s.profiles = append(s.profiles, p)
	}
	return s, nil
}

// seriesOf returns the name of the series that id lies in, if any.
func (s *site) seriesOf(id dotcode.ID) string { return seriesOf(s.series, id).Name }

func seriesOf(sorted []record.Series, id dotcode.ID) record.Series {
	i, _ := slices.BinarySearchFunc(sorted, id, func(s record.Series, id dotcode.ID) int { return s.Last.Cmp(id) })
	if i < len(sorted) && sorted[i].Range().Contains(id) {
		return sorted[i]
	}
	return record.Series{}
}

// profile returns the default for no name.
func (s *site) profile(name string) (*dotcode.Profile, error) {
	if name == "" {
		return dotcode.Default(), nil
	}
	var names []string
	for _, p := range s.profiles {
		if p.Name() == name {
			return p, nil
		}
		names = append(names, p.Name())
	}
	return nil, invalid("there is no profile %.40q; this site has %s", name, strings.Join(names, ", "))
}

// currentSite asks the database whether the configuration has changed, so that
// what one instance has answered holds on all. While Postgres is away, the last one stands.
func (l *Line) currentSite(ctx context.Context) (*site, error) {
	if l.away.Load() {
		return l.site.Load(), nil
	}
	ctx, cancel := l.patience(ctx)
	defer cancel()
	err := l.refresh(ctx)
	if err != nil && !l.goAway(err) {
		return nil, err
	}
	return l.site.Load(), nil
}

func (l *Line) refresh(ctx context.Context) error {
	version, err := l.store.SiteVersion(ctx)
	current := func() bool { s := l.site.Load(); return s != nil && s.version == version }
	if err != nil || current() {
		return err
	}
	l.reloading.Lock()
	defer l.reloading.Unlock()
	if current() {
		return nil
	}
	return l.reload(ctx)
}

func (l *Line) reload(ctx context.Context) error {
	stored, err := l.store.Site(ctx)
	if err != nil {
		return err
	}
	indexed, err := indexSite(stored)
	if err != nil {
		return err
	}
	l.site.Store(indexed)
	if l.spool != nil {
		if err := l.saveSiteCopy(stored); err != nil {
			l.log.Warn("cannot save the configuration for a start without the database", "error", err)
		}
	}
	return nil
}

// siteCopy lets an instance start while Postgres is away.
type siteCopy struct {
	Format   int         `json:"format"`
	Database string      `json:"database"`
	Site     record.Site `json:"site"`
}

const siteCopyFormat = 1

func (l *Line) siteCopyPath() string { return filepath.Join(l.config.DataDir, "site.json") }

func (l *Line) saveSiteCopy(s record.Site) error {
	content, err := json.Marshal(siteCopy{siteCopyFormat, l.config.Database, s})
	if err != nil {
		return err
	}
	return spool.WriteFile(l.siteCopyPath(), content)
}

// loadSiteCopy reports whether there was a copy of this database's configuration.
func (l *Line) loadSiteCopy() bool {
	var saved siteCopy
	content, err := os.ReadFile(l.siteCopyPath())
	if err != nil || json.Unmarshal(content, &saved) != nil || saved.Format > siteCopyFormat || saved.Database != l.config.Database {
		return false
	}
	indexed, err := indexSite(saved.Site)
	l.site.Store(indexed)
	return err == nil
}

// pinProfiles stores the site's own profiles, so that a name keeps its marks for
// good and every instance knows it.
func (l *Line) pinProfiles(ctx context.Context, tx *storage.Tx) error {
	for _, p := range l.config.Profiles {
		files, err := tx.Profiles(ctx)
		if err != nil {
			return err
		}
		known, err := indexSite(record.Site{Profiles: files})
		if err != nil {
			return err
		}
		pinned, err := known.profile(p.Name())
		if err != nil {
			tx.AddProfile(record.ProfileFile{Name: p.Name(), Content: string(p.File())})
		} else if pinned.Checksum() != p.Checksum() {
			return record.Errorf(record.Conflict, "this site has other marks under the profile name %q; give the new profile a name of its own", p.Name())
		}
	}
	return nil
}

// Profiles returns the shipped profiles and the site's own.
func (l *Line) Profiles() []*dotcode.Profile { return l.site.Load().profiles }
