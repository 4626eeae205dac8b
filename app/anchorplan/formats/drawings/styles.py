"""Layers for pages, which have line widths and colours where a CAD drawing has names."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import shapely

from anchorplan.formats.drawings.sketch import Layer
from anchorplan.formats.drawings.strokes import Strokes

_MOST_STYLES = 200
_PALE = 0.9
_SIDES_OF_A_FRAME = 4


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


def layers_by_style(found: Mapping[Style, Strokes]) -> tuple[Layer, ...]:
    """The widest lines first; the rarest styles of a colourful page share one layer."""
    drawn = {style: strokes for style, strokes in found.items() if strokes}
    by_use = sorted(drawn, key=lambda style: -len(drawn[style]))
    rare = Strokes.joined(drawn.pop(style) for style in by_use[_MOST_STYLES:])
    walls = _wall_styles(drawn) if drawn else set()
    tints = {style for style in drawn if style.is_fill and style.lightness >= _PALE}
    layers = [
        Layer(
            style.name,
            drawn[style],
            style.group,
            is_wall=False if style in tints and len(tints) < len(drawn) else None,
            looks_like_wall=style in walls,
        )
        for style in sorted(drawn, key=lambda style: (style.group, -(style.width_mm or 0)))
    ]
    return (*layers, Layer("other styles", rare, is_wall=False)) if rare else tuple(layers)


def _wall_styles(drawn: dict[Style, Strokes]) -> set[Style]:
    """Walls are cut, so they have the widest line or a dark fill. Frames and letters do too."""
    size = np.ptp(np.vstack([strokes.rough.points for strokes in drawn.values()]), axis=0).max()

    def long_lines(style: Style) -> int:
        """How many there are; none if short ones outweigh them."""
        lengths = np.linalg.norm(np.diff(drawn[style].rough.segments(), axis=1), axis=2)
        long = lengths[lengths > size / 50]
        return len(long) if long.sum() > lengths.sum() / 3 else 0

    counts = {s: long_lines(s) for s in drawn if s.lightness < _PALE and not s.dashed}
    candidates = [style for style, count in counts.items() if count > _SIDES_OF_A_FRAME]
    widest = max((style.width_mm or 0 for style in candidates), default=0)
    fills = {style for style in candidates if style.is_fill and style.lightness < 0.4}
    if not candidates or (fills and widest < 0.3):
        return fills
    heavy = {s for s in counts if counts[s] and not s.is_fill and (s.width_mm or 0) >= 0.7 * widest}
    walls = fills | heavy.intersection(candidates)
    # A style of few lines is the sheet's frame, unless it meets the walls or lies among them.
    corners = np.vstack([drawn[style].rough.points for style in walls])
    building = shapely.linestrings(corners).convex_hull.buffer(size / 500)
    return walls | {s for s in heavy - walls if building.intersects(drawn[s].rough.lines()).any()}
