package render

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/dotmark/dotmark/render/internal/plan"
	"github.com/dotmark/dotmark/render/internal/units"
)

// The limits of single settings. Beyond them a value is a slip of the finger.
const (
	minDPI, maxDPI     = 72, 9600
	maxSWord           = 100_000
	minDwell, maxDwell = 0.001, 10 // seconds
	minFeed, maxFeed   = 1, 60_000 // mm a minute
	minLength          = 0.001     // mm, the resolution of machine files
	// fullPower is GRBL's default for $30.
	fullPower = 1000
)

// parser stores one value of a setting, or says what is wrong with it.
type parser func(c *config, value string) error

func positiveLength(value string) (float64, error) {
	mm, err := units.Length(value)
	if err == nil && mm < minLength {
		err = fmt.Errorf("it must be at least %s", units.MM(minLength))
	}
	return mm, err
}

func length(field func(*config) *float64) parser {
	return func(c *config, value string) (err error) {
		*field(c), err = positiveLength(value)
		return err
	}
}

func pair(value string, least float64) (p plan.Point, err error) {
	if p.X, p.Y, err = units.Pair(value); err == nil && min(p.X, p.Y) < least {
		err = fmt.Errorf("both lengths must be at least %s", units.MM(least))
	}
	return p, err
}

func size(field func(*config) *plan.Point) parser {
	return func(c *config, value string) (err error) {
		*field(c), err = pair(value, minLength)
		return err
	}
}

func count(field func(*config) *int, least, most int) parser {
	return func(c *config, value string) error {
		n, err := strconv.Atoi(strings.TrimSpace(value))
		if err != nil || n < least || n > most {
			return fmt.Errorf("it must be a whole number from %d to %d", least, most)
		}
		*field(c) = n
		return nil
	}
}

func oneOf(field func(*config) *string, choices []string) parser {
	return func(c *config, value string) error {
		value = strings.Replace(strings.ToLower(value), "centre", "center", 1)
		if !slices.Contains(choices, value) {
			return fmt.Errorf("it must be one of %s", strings.Join(choices, ", "))
		}
		*field(c) = value
		return nil
	}
}

func boolean(field func(*config) *bool) parser {
	return func(c *config, value string) error {
		on, err := strconv.ParseBool(value)
		if err != nil && value != "" {
			return errors.New("it must be true or false")
		}
		*field(c) = on || value == ""
		return nil
	}
}

func parseDot(c *config, value string) (err error) {
	if share, unit, _ := units.Split(value); unit == "%" {
		if share <= 0 || share > 1000 {
			return errors.New("it must be from 30% to 100%")
		}
		c.request.Dot.Cells = share / 100
		return nil
	}
	c.request.Dot.Length, err = positiveLength(value)
	return err
}

func parseQuiet(c *config, value string) (err error) {
	if cells, unit, err := units.Split(value); err == nil && (unit == "" || unit == "cells") {
		// Zero would mean the default; it must be refused as too small instead.
		c.request.Quiet.Cells = max(cells, math.SmallestNonzeroFloat64)
		return nil
	}
	c.request.Quiet.Length, err = positiveLength(value)
	return err
}

func parseRotate(c *config, value string) error {
	degrees, unit, err := units.Split(value)
	if err == nil && (math.Abs(degrees) > 360 || unit != "" && unit != "deg" && unit != "°") {
		err = errors.New("it must be from -360 to 360 degrees")
	}
	c.request.Rotate = math.Mod(degrees+360, 360)
	return err
}

func parseCaption(c *config, value string) error {
	c.caption += value + "\n"
	return nil
}

func sheetNames() []string {
	var names []string
	for _, sheet := range plan.Sheets {
		names = append(names, sheet.Name)
	}
	return names
}

func parseSheet(c *config, value string) error {
	name := strings.TrimLeft(strings.TrimPrefix(strings.ToLower(value), "avery"), " -")
	for _, sheet := range plan.Sheets {
		if sheet.Name == name {
			c.sheet = sheet
			return nil
		}
	}
	paper, err := pair(value, minLength)
	if err != nil {
		return fmt.Errorf("it must be one of %s, or a size such as 210x297mm", strings.Join(sheetNames(), ", "))
	}
	c.sheet = plan.Sheet{Name: value, Paper: paper}
	return nil
}

func parseMargin(c *config, value string) error {
	if both, err := units.Length(value); err == nil && both >= 0 {
		c.arrangement.Margin = &plan.Point{X: both, Y: both}
		return nil
	}
	margin, err := pair(value, 0)
	c.arrangement.Margin = &margin
	return err
}

func parseAt(c *config, value string) error {
	at, err := pair(value, math.Inf(-1))
	c.arrangement.At = &at
	return err
}

func parsePower(c *config, value string) error {
	power, unit, err := units.Split(value)
	if unit == "%" && power <= 100 {
		power, unit = power*fullPower/100, ""
	}
	if err == nil && (unit != "" || power < 0.001 || power > maxSWord) {
		err = fmt.Errorf("it must be above 0, and at most 100%% or %d", maxSWord)
	}
	c.tool.Power = power
	return err
}

func parseDwell(c *config, value string) (err error) {
	if c.tool.Dwell, err = units.Seconds(value); err == nil && (c.tool.Dwell < minDwell || c.tool.Dwell > maxDwell) {
		err = fmt.Errorf("it must be from %gms to %ds", minDwell*1000, maxDwell)
	}
	return err
}

func parseFeed(c *config, value string) (err error) {
	if c.tool.Feed, err = units.Feed(value); err == nil && (c.tool.Feed < minFeed || c.tool.Feed > maxFeed) {
		err = fmt.Errorf("it must be from %d to %dmm/min", minFeed, maxFeed)
	}
	return err
}
