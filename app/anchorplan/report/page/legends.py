"""What explains a picture: the colour bar, the scale bar and the row of symbols."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from anchorplan.plan.lengths import FOOT_M, LengthUnit
from anchorplan.presentation.layer_image import Layer, ramp, round_up, ticks
from anchorplan.report.page.fonts import width_of, wrapped
from anchorplan.report.page.sheet import INK, LEADING, MUTED, Box, Sheet

SIZE = 7.0
BAR_HEIGHT = 32.0
MARK_RADIUS = 3.4

Shape = Literal["patch", "line", "dashed", "dotted", "disc", "ring", "diamond", "cross"]

_SYMBOL_WIDTH, _GAP, _LINE = 18.0, 12.0, SIZE * LEADING
_LINE_STYLES = {"line": "solid", "dashed": (0, (3.5, 2)), "dotted": (0, (1, 1.5))}
_CIRCLE = np.array([(math.cos(turn), math.sin(turn)) for turn in np.linspace(0, math.tau, 33)])


@dataclass(frozen=True)
class Symbol:
    label: str
    colour: str
    shape: Shape = "line"


def draw_mark(sheet: Sheet, at: Sequence[float] | np.ndarray, symbol: Symbol) -> None:
    outline = {"edgecolor": "white", "linewidth": 0.8}
    if symbol.shape == "ring":
        sheet.fill(
            [at + _CIRCLE * (MARK_RADIUS - 0.5)], "white", edgecolor=symbol.colour, linewidth=1
        )
    elif symbol.shape == "disc":
        sheet.fill([at + _CIRCLE * MARK_RADIUS], symbol.colour, **outline)
    elif symbol.shape == "diamond":
        sheet.fill([at + _CIRCLE[::8] * (MARK_RADIUS + 1)], symbol.colour, **outline)
    else:
        strokes = at + _CIRCLE[[[4, 20], [12, 28]]] * MARK_RADIUS
        sheet.lines(strokes, "white", 2.8)
        sheet.lines(strokes, symbol.colour, 1.3)


def draw_strokes(sheet: Sheet, lines: Sequence[np.ndarray], symbol: Symbol, width: float) -> None:
    sheet.lines(lines, symbol.colour, width, linestyle=_LINE_STYLES[symbol.shape], capstyle="butt")


def symbols_height(symbols: Sequence[Symbol], width: float) -> float:
    return max((box.bottom for box in _symbol_boxes(symbols, width)), default=0.0)


def draw_symbols(sheet: Sheet, box: Box, symbols: Sequence[Symbol]) -> None:
    for symbol, place in zip(symbols, _symbol_boxes(symbols, box.width), strict=True):
        left, top = box.left + place.left, box.top + place.top
        middle = top + _LINE / 2
        if symbol.shape == "patch":
            patch = Box(left + 2, middle - 3.5, left + 13, middle + 3.5)
            sheet.fill([patch.corners], symbol.colour, edgecolor=MUTED, linewidth=0.3)
        elif symbol.shape in _LINE_STYLES:
            draw_strokes(sheet, [np.array([(left, middle), (left + 14, middle)])], symbol, 1.4)
        else:
            draw_mark(sheet, (left + 9, middle), symbol)
        sheet.paragraph(Box(left + _SYMBOL_WIDTH, top, left + box.width, top), symbol.label, SIZE)


def _symbol_boxes(symbols: Sequence[Symbol], width: float) -> list[Box]:
    boxes: list[Box] = []
    left = top = 0.0
    for symbol in symbols:
        lines = wrapped(symbol.label, width - _SYMBOL_WIDTH, SIZE)
        needed = _SYMBOL_WIDTH + max(width_of(line, SIZE) for line in lines)
        if boxes and left + needed > width:
            left, top = 0.0, max(box.bottom for box in boxes) + 2
        boxes.append(Box(left, top, left + needed, top + len(lines) * _LINE))
        left += needed + _GAP
    return boxes


def draw_colour_bar(sheet: Sheet, box: Box, layer: Layer) -> None:
    """Its caption lies above and its values below, all within `BAR_HEIGHT`."""
    marks = ticks(layer)
    widest = max((width_of(label, SIZE) for _, label in marks), default=0.0)
    bar = Box(box.left + widest / 2, box.top + 11, box.right - widest / 2, box.top + 19)
    caption = wrapped(layer.title, bar.width, SIZE)
    # A title too long for the bar still stands in full above the picture.
    sheet.text(bar.left, box.top + 4, caption[0] + ("…" if caption[1:] else ""), SIZE, MUTED)
    sheet.image(bar, ramp(layer)[None])
    sheet.lines([bar.corners], MUTED, 0.4)
    labels: list[tuple[float, float, str]] = []
    # The ends come first: they say whether values go beyond the scale.
    for position, label in marks[-1:] + marks[:-1]:
        x, half = bar.left + position * bar.width, width_of(label, SIZE) / 2 + 2
        sheet.lines([[(x, bar.bottom), (x, bar.bottom + 2)]], MUTED, 0.5)
        if all(abs(x - other) > half + other_half for other, other_half, _ in labels):
            labels.append((x, half, label))
    for x, _, label in sorted(labels):
        sheet.text(x, bar.bottom + 7.5, label, SIZE, ha="center")


def draw_scale_bar(sheet: Sheet, box: Box, points_per_m: float, unit: LengthUnit) -> None:
    """The longest round length that fits the box, level with a colour bar beside it."""
    points_per_unit = points_per_m * (FOOT_M if unit == "ft" else 1.0)
    length = 1 / round_up(points_per_unit / (box.width - 14))
    parts = 5 if f"{length:e}".startswith("5") else 4
    edges = box.left + np.linspace(0, length * points_per_unit, parts + 1)
    for number in range(parts):
        part = Box(edges[number], box.top + 15, edges[number + 1], box.top + 19)
        sheet.fill([part.corners], "white" if number % 2 else INK, edgecolor=INK, linewidth=0.5)
    sheet.text(edges[0], box.top + 26.5, "0", SIZE)
    sheet.text(edges[-1], box.top + 26.5, f"{length:g} {unit}", SIZE, ha="center")
