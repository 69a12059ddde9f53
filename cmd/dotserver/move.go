package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/dotmark/dotmark/internal/progress"
	"github.com/dotmark/dotmark/storage"
)

func moveCommand() *cobra.Command {
	var site siteFlags
	cmd := &cobra.Command{
		Use:   "move",
		Short: "Move a site from SQLite to Postgres",
		Long: `Copy everything in the data folder's SQLite database into a new Postgres database,
all or nothing. Keys, cursors and IDs stay as they are. Stop the server first.

The SQLite file stays, but cannot be served again: two copies would issue the same IDs.`,
		Example: "  dotserver move --data-dir data --database-url postgres://dotmark@db/dotmark",
		Args:    cobra.NoArgs,
		PreRunE: flagsFromEnvironment,
		RunE:    func(cmd *cobra.Command, _ []string) error { return move(cmd, site) },
	}
	site.register(cmd.Flags())
	cmd.Flag("data-dir").Usage, cmd.Flag("database-url").Usage = "`FOLDER` with the SQLite database", "`URL` of an empty Postgres database"
	return cmd
}

func move(cmd *cobra.Command, site siteFlags) error {
	if site.databaseURL == "" {
		return errors.New("give the Postgres database with --database-url")
	}
	target, err := site.open()
	if err != nil {
		return err
	}
	defer target.Close()
	shown, rows := progress.Start(cmd.ErrOrStderr()), map[string]int64{}
	err = storage.Move(cmd.Context(), site.dataDir, target, func(table string, done, total int64) {
		rows[table] = done
		shown.Show("copying "+table, float64(done)/float64(max(total, 1)))
	})
	shown.Clear()
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(cmd.OutOrStdout(), "Moved %d parts, %d frames, %d reads and all else to %s.\nFrom now on, serve with --database-url.\n",
		rows["parts"], rows["frames"], rows["reads"], site.describe())
	return err
}
