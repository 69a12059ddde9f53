package web

import (
	"encoding/json"
	"net/http"
	"reflect"
	"slices"
	"strings"
	"sync"

	"github.com/danielgtaylor/huma/v2"

	"github.com/dotmark/dotmark/internal/record"
)

func schemaName(t reflect.Type, hint string) string {
	name := []byte(huma.DefaultSchemaNamer(t, hint))
	if len(name) > 0 && name[0] >= 'a' {
		name[0] -= 'a' - 'A'
	}
	return string(name)
}

// finishSchemas lets answers gain fields without failing a client that validates them,
// and lists the verdicts. Requests stay closed, so that a misspelt field is refused.
func finishSchemas(spec *huma.OpenAPI) {
	requested := map[string]bool{}
	var walk func(*huma.Schema)
	walk = func(s *huma.Schema) {
		if s == nil || requested[s.Ref] {
			return
		}
		if s.Ref != "" {
			requested[s.Ref] = true
			s = spec.Components.Schemas.SchemaFromRef(s.Ref)
		}
		walk(s.Items)
		for _, property := range s.Properties {
			walk(property)
		}
	}
	for _, op := range operations(spec) {
		if op.RequestBody != nil && op.RequestBody.Content["application/json"] != nil {
			walk(op.RequestBody.Content["application/json"].Schema)
		}
	}
	for name, s := range spec.Components.Schemas.Map() {
		ref := "#/components/schemas/" + name
		quoteNumbers(s, spec.Components.Schemas.TypeFromRef(ref))
		if requested[ref] {
			continue
		}
		s.AdditionalProperties = nil
		if verdict := s.Properties["verdict"]; verdict != nil {
			for _, v := range record.Verdicts {
				verdict.Enum = append(verdict.Enum, v)
			}
			if name == "Frame" {
				verdict.Enum = append(verdict.Enum, record.NoRead)
			}
		}
	}
}

// quoteNumbers follows the "string" option of JSON tags, which huma overlooks.
func quoteNumbers(s *huma.Schema, t reflect.Type) {
	for _, field := range reflect.VisibleFields(t) {
		tag := strings.Split(field.Tag.Get("json"), ",")
		if property := s.Properties[tag[0]]; property != nil && slices.Contains(tag[1:], "string") {
			property.Type, property.Format = huma.TypeString, ""
		}
	}
}

func operations(spec *huma.OpenAPI) (ops []*huma.Operation) {
	for _, item := range spec.Paths {
		ops = append(ops, item.Get, item.Post, item.Put, item.Delete)
	}
	return slices.DeleteFunc(ops, func(op *huma.Operation) bool { return op == nil })
}

// document serves what build returns, built on the first request.
func document(contentType string, build func() ([]byte, error)) http.HandlerFunc {
	built := sync.OnceValues(build)
	return func(w http.ResponseWriter, r *http.Request) {
		content, err := built()
		if err != nil {
			writeProblem(w, r, err)
			return
		}
		w.Header().Set("Content-Type", contentType)
		_, _ = w.Write(content) // a client that has gone needs no answer
	}
}

func (s *Server) openAPI() http.HandlerFunc {
	return document("application/json", func() ([]byte, error) { return json.Marshal(s.api.OpenAPI()) })
}
