"""How DXF entities are drawn. A pen may be the entity's own, its block's or its layer's."""

import re
from typing import Any, NamedTuple

from ezdxf.document import Drawing

from anchorplan.formats.drawings.dxf.dxf_entities import FILLED_KINDS
from anchorplan.formats.drawings.sketch import Traits

_WEIGHT_BY_LAYER, _WEIGHT_BY_BLOCK = -1, -2
_COLOUR_BY_LAYER, _COLOUR_BY_BLOCK = 256, 0
_USUAL_PEN_MM = 0.25
_BROKEN_LINE = re.compile(r"dash|hidden|cent(er|re)|phantom|dot|divide|acad_iso")


class Style(NamedTuple):
    """`weight` is in hundredths of a millimetre; `pattern` is None unless the shape is filled."""

    layer: str
    weight: int
    line_type: str
    colour: int
    pattern: str | None = None
    width: float = 0.0
    block: str = ""

    def within(self, insert: "Style") -> "Style":
        """Layer 0 takes the layer of its insert, as does whatever is set to follow the block."""
        return self._replace(
            layer=insert.layer if self.layer == "0" else self.layer,
            weight=insert.weight if self.weight == _WEIGHT_BY_BLOCK else self.weight,
            line_type=insert.line_type if self.line_type == "byblock" else self.line_type,
            colour=insert.colour if self.colour == _COLOUR_BY_BLOCK else self.colour,
        )


class Styles:
    def __init__(self, document: Drawing) -> None:
        self._layers = {layer.dxf.name: layer.dxf for layer in document.layers}
        self._spellings = {name.casefold(): name for name in self._layers}
        self._has_gaps = {
            entry.dxf.name.casefold(): any(
                tag.code == 49 and tag.value < 0 for tag in entry.pattern_tags.tags
            )
            for entry in document.linetypes
        }

    def of(self, entity: Any) -> Style:
        # The plain dictionary: ezdxf's own look-up is ten times slower.
        dxf, kind = vars(entity.dxf), entity.dxftype()
        layer = dxf.get("layer", "0")
        pattern = None
        if kind in FILLED_KINDS:
            pattern = dxf.get("pattern_name", "") if kind == "HATCH" else ""
        return Style(
            self._spellings.setdefault(layer.casefold(), layer),
            dxf.get("lineweight", _WEIGHT_BY_LAYER),
            dxf.get("linetype", "bylayer").casefold(),
            dxf.get("color", _COLOUR_BY_LAYER),
            pattern,
        )

    def traits(self, style: Style) -> Traits:
        weight, line_type, colour = style.weight, style.line_type, style.colour
        if layer := self._layers.get(style.layer):
            weight = layer.lineweight if weight == _WEIGHT_BY_LAYER else weight
            line_type = layer.linetype.casefold() if line_type == "bylayer" else line_type
            colour = abs(layer.color) if colour == _COLOUR_BY_LAYER else colour
        filled = style.pattern is not None
        dashed = self._has_gaps.get(line_type, bool(_BROKEN_LINE.search(line_type)))
        return Traits(
            material="" if style.pattern in (None, "SOLID") else str(style.pattern),
            width=style.width,
            pen_mm=weight / 100 if weight >= 0 else _USUAL_PEN_MM,
            colour=colour,
            dashed=dashed and not filled,
            filled=filled,
            block=style.block,
        )
