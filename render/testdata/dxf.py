"""Audits each DXF file given and writes its units and entities to FILE.json."""

import json
import sys

import ezdxf


def describe(entity):
    kind, attributes = entity.dxftype(), entity.dxf
    found = {"kind": kind, "layer": attributes.layer}
    if kind == "CIRCLE":
        points, found["radius"] = [attributes.center], attributes.radius
    elif kind == "POINT":
        points = [attributes.location]
    elif kind == "TEXT":
        points = [attributes.insert, attributes.align_point]
        found["text"] = ezdxf.decode_dxf_unicode(entity.plain_text())
    else:
        points, found["closed"] = list(entity.points()), entity.is_closed
    found["points"] = [{"x": p.x, "y": p.y} for p in points]
    return found


for path in sys.argv[1:]:
    drawing = ezdxf.readfile(path)
    audit = drawing.audit()
    with open(path + ".json", "w", encoding="utf-8") as out:
        json.dump(
            {
                "units": drawing.header.get("$INSUNITS"),
                "faults": [fault.message for fault in audit.errors + audit.fixes],
                "entities": [describe(entity) for entity in drawing.modelspace()],
            },
            out,
        )
