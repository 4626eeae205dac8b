"""The kinds of drawing, told apart by their extension and by their first bytes."""

import re
from dataclasses import dataclass


@dataclass(frozen=True)
class Kind:
    """`reader` is a module of `formats`."""

    label: str
    reader: str
    suffixes: tuple[str, ...]
    signature: bytes

    def matches(self, start: bytes) -> bool:
        return bool(self.signature and re.match(self.signature, start, re.DOTALL))


KINDS = (
    Kind(
        "a DXF drawing", "drawings.dxf", (".dxf",), rb"AutoCAD Binary DXF|(\d.*?\s)?0\s+SECTION\s"
    ),
    Kind("a DWG drawing", "drawings.dwg", (".dwg",), rb"AC10\d\d"),
    Kind("a PDF document", "drawings.pdf", (".pdf",), rb".{0,200}?%PDF-"),
    Kind(
        "an SVG drawing",
        "drawings.svg",
        (".svg",),
        rb"(?=<)(?!<!DOCTYPE html|<html).*?<(\w+:)?svg[\s>]",
    ),
    Kind(
        "a picture",
        "drawings.pictures",
        (".png", ".jpg", ".jpeg", ".tif", ".tiff", ".bmp", ".pgm"),
        rb"\x89PNG|\xff\xd8\xff|II\*\0|MM\0\*|BM.{4}\0{4}|P[1-6]\s+[#\d]",
    ),
    Kind("an IFC model", "drawings.ifc", (".ifc",), rb"ISO-10303-21"),
    Kind("an archive", "exchange.opening", (".esx", ".ifczip", ".zip", ".imdf"), rb"PK\x03\x04"),
    Kind(
        "a GeoJSON map",
        "drawings.geojson",
        (".geojson", ".json"),
        rb'\{.*?"(coordinates|features)"',
    ),
    Kind(
        "a WKT geometry",
        "drawings.wkt",
        (".wkt",),
        rb"(?i)(SRID=\d+;\s*)?(MULTI)?(POLYGON|LINESTRING|GEOMETRYCOLLECTION)\s*(ZM?\s*)?\(",
    ),
    Kind("an occupancy map", "drawings.occupancy", (".yaml", ".yml"), b""),
    Kind("a table of walls", "drawings.wall_table", (".csv", ".tsv", ".xlsx"), b""),
)
SUFFIXES = tuple(suffix for kind in KINDS for suffix in kind.suffixes)
