"""The kinds of drawing, told apart by their extension and by their first bytes."""

import re
from dataclasses import dataclass


@dataclass(frozen=True)
class Kind:
    """`reader` is a module of this package."""

    label: str
    reader: str
    suffixes: tuple[str, ...]
    signature: bytes

    def matches(self, start: bytes) -> bool:
        return bool(self.signature and re.match(self.signature, start, re.DOTALL))


KINDS = (
    Kind("a DXF drawing", "dxf", (".dxf",), rb"AutoCAD Binary DXF|(\d.*?\s)?0\s+SECTION\s"),
    Kind("a DWG drawing", "dwg", (".dwg",), rb"AC10\d\d"),
    Kind("a PDF document", "pdf", (".pdf",), rb".{0,200}?%PDF-"),
    Kind("an SVG drawing", "svg", (".svg",), rb"(?=<)(?!<!DOCTYPE html|<html).*?<(\w+:)?svg[\s>]"),
    Kind(
        "a picture",
        "pictures",
        (".png", ".jpg", ".jpeg", ".tif", ".tiff", ".bmp", ".pgm"),
        rb"\x89PNG|\xff\xd8\xff|II\*\0|MM\0\*|BM.{4}\0{4}|P[1-6]\s+[#\d]",
    ),
    Kind("an IFC model", "ifc", (".ifc",), rb"ISO-10303-21"),
    Kind("a GeoJSON map", "geojson", (".geojson", ".json"), rb'\{.*?"(coordinates|features)"'),
    Kind(
        "a WKT geometry",
        "wkt",
        (".wkt",),
        rb"(?i)(SRID=\d+;\s*)?(MULTI)?(POLYGON|LINESTRING|GEOMETRYCOLLECTION)\s*(ZM?\s*)?\(",
    ),
    Kind("an occupancy map", "occupancy", (".yaml", ".yml"), b""),
    Kind("a table of walls", "wall_table", (".csv", ".tsv", ".xlsx"), b""),
)
SUFFIXES = tuple(suffix for kind in KINDS for suffix in kind.suffixes)
