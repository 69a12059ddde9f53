package web

import (
	"bytes"
	"cmp"
	_ "embed"
	"fmt"
	"html/template"
	"net/http"
	"path"
	"slices"
	"strings"

	"github.com/danielgtaylor/huma/v2"
)

//go:embed reference.html
var referencePage string

type section struct {
	Tag        string
	Operations []*huma.Operation
}

// reference serves the OpenAPI document as one page that needs no script and no network.
func (s *Server) reference() http.HandlerFunc {
	serve := document("text/html; charset=utf-8", func() ([]byte, error) {
		page, err := template.New("").Funcs(template.FuncMap{"base": path.Base, "required": slices.Contains[[]string], "choices": choices}).Parse(referencePage)
		if err != nil {
			return nil, err
		}
		spec := s.api.OpenAPI()
		var out bytes.Buffer
		err = page.Execute(&out, map[string]any{"Info": spec.Info, "Sections": s.sections, "Schemas": spec.Components.Schemas.Map()})
		return out.Bytes(), err
	})
	return func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Security-Policy", "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'none'")
		serve(w, r)
	}
}

// list files an operation under its tag, in the order of declaration.
func (s *Server) list(_ *huma.OpenAPI, op *huma.Operation) {
	if n := len(s.sections); n == 0 || s.sections[n-1].Tag != op.Tags[0] {
		s.sections = append(s.sections, section{Tag: op.Tags[0]})
	}
	last := &s.sections[len(s.sections)-1]
	last.Operations = append(last.Operations, op)
}

func choices(s *huma.Schema) string {
	var words []string
	for _, v := range s.Enum {
		words = append(words, fmt.Sprint(v))
	}
	return cmp.Or(strings.Join(words, " | "), s.Type)
}
