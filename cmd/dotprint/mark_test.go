package main

import (
	"regexp"
	"strings"
	"testing"

	"github.com/dotmark/dotmark/dotcode"
)

func TestMarkPrintsTheGridAndNothingElse(t *testing.T) {
	for line, want := range map[string]string{
		"mark 1375211 -p 7x7":                           "●●·●●·· ·●··●·● ●●●●●·● ●···●·● ●··●·●● ●●··●●· ●●●·●·· ",
		"mark 0x14FBEB --profile 7x7 --format bits":     "1101100 0100101 1111101 1000101 1001011 1100110 1110100 ",
		"mark 1375211 -p 7x7 -f bits --mirror":          "0011011 1010010 1011111 1010001 1101001 0110011 0010111 ",
		"mark 1375211 -p 7x7 -f bits --rotate 180 -o -": "0010111 0110011 1101001 1010001 1011111 1010010 0011011 ",
	} {
		if o := succeed(t, line, ""); strings.ReplaceAll(o.stdout, "\n", " ") != want || o.stderr != "" {
			t.Errorf("%s:\n%s%s", line, o.stdout, o.stderr)
		}
	}
}

func TestFormatFollowsFromTheExtension(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, start := range map[string]string{
		"a.svg": "<?xml", "a.PNG": "\x89PNG", "a.pdf": "%PDF", "a.dxf": "0\nSECTION", "a.nc": "(Dotmark", "a.gcode": "(Dotmark",
		"a.plt": "IN;", "a.hpgl": "IN;", "a.zpl": "^XA", "a.csv": "x_mm", "a.txt": "●●·", "a.bits": "110",
	} {
		o := succeed(t, "mark 1375211 -o "+name, "")
		if !strings.HasPrefix(content(t, name), start) || o.stdout != "" || !strings.HasSuffix(o.stderr, "to "+name+"\n") {
			t.Errorf("%s starts %.10q; %+v", name, content(t, name), o)
		}
	}
}

func TestMarkSaysWhatSizeResults(t *testing.T) {
	o := succeed(t, "mark 1375211 -f zpl --dpi 203 --pitch 0.6mm", "")
	if !strings.Contains(o.stderr, "pitch 0.625mm (5 printer dots at 203 dpi, snapped from 0.6mm), dots 0.5mm, 8.125mm square") {
		t.Error(o.stderr)
	}
}

func TestWeakIDIsDrawnWithAWarning(t *testing.T) {
	weak := weakIDs(t)[0]
	if o := succeed(t, "mark -p 7x7 "+weak, ""); strings.Count(o.stdout, "\n") != 7 || !strings.Contains(o.stderr, "warning: ID "+weak+" is not sturdy") {
		t.Errorf("%+v", o)
	}
}

// weakIDs returns those of 7x7 below 1,000.
func weakIDs(t *testing.T) (weak []string) {
	profile, err := dotcode.Lookup("7x7")
	if err != nil {
		t.Fatal(err)
	}
	for n := range uint64(1000) {
		if id := dotcode.NewID(n); !profile.Sturdy(id) {
			weak = append(weak, id.String())
		}
	}
	return weak
}

func TestProfileFileDrawsItsOwnMarks(t *testing.T) {
	t.Chdir(t.TempDir())
	definition := dotcode.Default().Definition()
	definition.Name = "hollow"
	definition.Base.Set(4, 4, false)
	profile, err := dotcode.New(definition)
	if err != nil {
		t.Fatal(err)
	}
	create(t, "hollow.json", string(profile.File()))
	for _, command := range []string{"mark", "batch"} {
		if o := succeed(t, command+" 1375211 -f bits --profile hollow.json", ""); !strings.Contains(o.stdout, "001000100\n101101101\n") {
			t.Errorf("%s:\n%s", command, o.stdout)
		}
	}
}

func TestRefusalsNameTheCauseAndWriteNothing(t *testing.T) {
	t.Chdir(t.TempDir())
	for line, want := range map[string]string{
		"mark":                                    "give one ID",
		"mark 12a":                                `"12a"`,
		"mark 1-5":                                "'dotprint batch' takes a range",
		"mark 5 --profile 8x8":                    "8x8",
		"mark 3355443 -p 7x7 -o a.svg":            "no mark",
		"mark 4195360 -p 7x7 -o a.svg":            "out of range",
		"mark 5 --pitch 1 -o a.svg":               "needs a unit",
		"mark 5 --colour red":                     "see 'dotprint mark --help'",
		"mark 5 -o a.bmp":                         "does not tell the format",
		"mark 5 -o a.svg -f dxf":                  "does not match",
		"mark 5 -o missing/a.svg":                 "cannot write missing/a.svg",
		"mark 5 -o a.zpl --printer 127.0.0.1":     "writes no file",
		"mark 5 --printer tcp://":                 "not a host name",
		"batch 9-5 -o out":                        "neither a file nor a range",
		"batch order.csv -o out":                  "no such file",
		"batch 1-9 5-20 -o out":                   "5-20: ID 5 is a duplicate of 1-9",
		"batch 1-99999999999 -o out":              "over the limit",
		"batch 4195300-4195400 -p 7x7 -o out":     "out of range",
		"batch 3355440-3355450 -p 7x7 -o out":     "--sturdy-only skips it",
		"batch 3355443 -p 7x7 --sturdy-only":      "none of its IDs is sturdy",
		"batch 1-9 --caption {Part} -o out":       "only {id} is known",
		"batch 1-9 -o a.dxf":                      "9 marks take 9 dxf files",
		"batch 1-9 --columns 2 --rows 2 -o a.dxf": "9 marks take 3 dxf files",
		"batch -o out":                            "standard input: it is empty",
	} {
		if o := dotprint(t, line, ""); o.status != 1 || o.stdout != "" || !strings.Contains(o.stderr, want) || listing(t, ".") != "" {
			t.Errorf("%s: %+v, leaving %q; want %s", line, o, listing(t, "."), want)
		}
	}
}

func TestExamplesInTheHelpWork(t *testing.T) {
	t.Chdir(t.TempDir())
	// A list is known by its content, whatever its name.
	create(t, "order.csv", "Serial,Part\n17,Ölpumpe\n")
	create(t, "order.xlsx", "Serial,Part\n17,Ölpumpe\n")
	example := regexp.MustCompile(`(?m)^  (?:seq .*\| )?dotprint ((?:mark|batch) [^\[\n]*\d.*|batch order.*)$`)
	help := succeed(t, "--help", "").stdout + succeed(t, "mark --help", "").stdout + succeed(t, "help batch", "").stdout
	found := example.FindAllStringSubmatch(help, -1)
	for _, match := range found {
		address, _ := labelPrinter(t)
		succeed(t, strings.NewReplacer("'", "", "labels.example", address).Replace(match[1])+" --force", "1-500")
	}
	if len(found) != 13 {
		t.Errorf("%d examples in\n%s", len(found), help)
	}
}

func TestVersionAndCompletion(t *testing.T) {
	for line, want := range map[string]string{
		"--version":                    "dotprint devel\n",
		"completion bash":              "__start_dotprint",
		"__complete mark 5 --format g": "\ngcode\n",
		"__complete batch --sheet l":   "\nl7651\n",
		"__complete mark --profile 1":  "\n13x13\n",
		"__complete mark --safe":       "--safe-height",
	} {
		if o := succeed(t, line, ""); !strings.Contains(o.stdout, want) {
			t.Errorf("%s: %.200s", line, o.stdout)
		}
	}
}
