"""Layers for pages, which have line widths and colours where a CAD drawing has names."""

from collections.abc import Mapping
from dataclasses import dataclass

from anchorplan.formats.drawings.sketch import Layer, Traits
from anchorplan.formats.drawings.strokes import Strokes

_MOST_STYLES = 200
_PALE = 0.9
_HAIRLINE_MM = 0.15
_WHITE = (255, 255, 255)


@dataclass(frozen=True)
class Style:
    """A line's look. A fill has no width."""

    colour: tuple[int, int, int]
    width_mm: float | None
    group: str = ""
    dashed: bool = False

    @property
    def name(self) -> str:
        kind = "fill" if self.width_mm is None else f"{self.width_mm:.2f} mm"
        look = f"{kind}{' dashed' * self.dashed} #{bytes(self.colour).hex()}"
        return f"{self.group} / {look}" if self.group else look

    @property
    def is_fill(self) -> bool:
        return self.width_mm is None

    @property
    def lightness(self) -> float:
        return sum(self.colour) / 765


def style_of(
    line: tuple[int, int, int] | None,
    fill: tuple[int, int, int] | None,
    width_mm: float,
    group: str,
    dashed: bool,
) -> Style | None:
    """None for what does not show. Plotters edge a fill with a hairline of its own colour."""
    if line and not (line == fill and width_mm <= _HAIRLINE_MM):
        return Style(line, round(width_mm, 2), group, dashed)
    return Style(fill, None, group) if fill and fill != _WHITE else None


def layers_by_style(found: Mapping[Style, Strokes]) -> tuple[Layer, ...]:
    """The widest lines first; the rarest styles of a colourful page share one layer."""
    drawn = {style: strokes for style, strokes in found.items() if strokes}
    by_use = sorted(drawn, key=lambda style: -len(drawn[style]))
    rare = Strokes.joined(drawn.pop(style) for style in by_use[_MOST_STYLES:])
    tints = {style for style in drawn if style.is_fill and style.lightness >= _PALE}
    layers = [
        Layer.of(
            style.name,
            {
                Traits(pen_mm=style.width_mm, dashed=style.dashed, filled=style.is_fill): drawn[
                    style
                ]
            },
            group=style.group,
            is_wall=False if style in tints and len(tints) < len(drawn) else None,
        )
        for style in sorted(drawn, key=lambda style: (style.group, -(style.width_mm or 0)))
    ]
    return (*layers, Layer("other styles", rare, is_wall=False)) if rare else tuple(layers)
