"""Layers for pages, which have line widths and colours where a CAD drawing has names."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from anchorplan.formats.drawings.sketch import Layer
from anchorplan.formats.drawings.strokes import Pen, Strokes

_MOST_STYLES = 200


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
    def lightness(self) -> float:
        return sum(self.colour) / 765


class Pens:
    """One pen for each style."""

    def __init__(self) -> None:
        self._pens: dict[Style, Pen] = defaultdict(Pen)

    def __getitem__(self, style: Style) -> Pen:
        return self._pens[style]

    def layers(self) -> tuple[Layer, ...]:
        """The widest lines first; the rarest styles of a colourful page share one layer."""
        drawn = {style: strokes for style, pen in self._pens.items() if (strokes := pen.strokes())}
        by_use = sorted(drawn, key=lambda style: -len(drawn[style]))
        rare = Strokes.joined(drawn.pop(style) for style in by_use[_MOST_STYLES:])
        walls = _wall_styles(drawn) if drawn else set()
        layers = [
            Layer(style.name, drawn[style], style.group, looks_like_wall=style in walls)
            for style in sorted(drawn, key=lambda style: (style.group, -(style.width_mm or 0)))
        ]
        return (*layers, Layer("other styles", rare, is_wall=False)) if rare else tuple(layers)


def _wall_styles(drawn: dict[Style, Strokes]) -> set[Style]:
    """Walls are cut, so they have the widest line or a dark fill. Frames and letters do too."""
    size = np.ptp(np.vstack([strokes.rough.points for strokes in drawn.values()]), axis=0).max()

    def could_be_walls(style: Style) -> bool:
        lengths = np.linalg.norm(np.diff(drawn[style].rough.segments(), axis=1), axis=2)
        long = lengths[lengths > size / 50]
        return len(long) > 4 and long.sum() > lengths.sum() / 3 and not style.dashed

    candidates = [style for style in drawn if style.lightness < 0.9 and could_be_walls(style)]
    widest = max((style.width_mm or 0 for style in candidates), default=0)
    fills = {style for style in candidates if style.width_mm is None and style.lightness < 0.4}
    lines = {style for style in candidates if style.width_mm is not None}
    heavy = {style for style in lines if (style.width_mm or 0) >= 0.7 * widest}
    return fills if fills and widest < 0.3 else fills | heavy
