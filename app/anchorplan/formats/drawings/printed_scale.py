"""A page's scale, from what it says and from the lengths of its dimension lines."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np
import shapely

from anchorplan.formats.drawings.sketch import Sketch, Text

_RATIO = re.compile(r"(?<![\d:./])1\s?[:/：]\s?([1-5]0{1,3}|25|75|125|150|250)(?![\d:/\"]|\.\d)")
_INCHES_TO_A_FOOT = re.compile(r"(\d+)(?:/(\d+))?\s*(?:\"|”|''|in)\s*=\s*(\d+)\s*['’]")
_FEET_AND_INCHES = re.compile(r"(\d+)\s*['’]\s*-?\s*(?:(\d+)(?:\s+\d+/\d+)?\s*(?:\"|”|'')?)?")
_NUMBER = re.compile(r"(\d+(?:[.,]\d{1,3})?)\s*(m|cm|mm)?")
_USUAL_DIMENSION_M = 3.5
_AGREEMENT = 0.015
_MOST_DIMENSIONS = 400


def with_printed_scale(sketch: Sketch) -> Sketch:
    """Dimensions overrule a stated scale, as a page may have been resized."""
    paper_m = sketch.paper_m_per_unit
    if not paper_m or sketch.metres_per_unit:
        return sketch
    stated = Counter(scale for text in sketch.texts for scale in _scales_in(text.words))
    words = " ".join(text.words for text in sketch.texts)
    stated = stated or Counter(_scales_in(words))
    ratio, count = _by_dimensions(sketch)
    notes, warnings = list(sketch.notes), list(sketch.warnings)
    if count:
        measured = ratio / paper_m
        # Whole numbers may be centimetres or millimetres.
        fitting = [s for s in stated for ten in (1, 10, 0.1) if abs(measured * ten / s - 1) < 0.02]
        scale = float(fitting[0]) if fitting else _rounded(measured)
        notes.append(f"{count} dimensions on the page give the scale 1:{scale:.4g}.")
        if stated and not fitting:
            warnings.append(
                f"The page says 1:{stated.most_common(1)[0][0]:g}, but its dimensions give "
                f"1:{scale:.4g}, which was used. Check a length that you know."
            )
    elif len(stated) == 1:
        scale = next(iter(stated))
        notes.append(f"The page says 1:{scale:g}, which holds unless it was resized.")
    else:
        return sketch
    return replace(
        sketch, metres_per_unit=scale * paper_m, notes=tuple(notes), warnings=tuple(warnings)
    )


def _rounded(scale: float) -> float:
    return float(5 * round(scale / 5)) if abs(5 * round(scale / 5) / scale - 1) < 0.004 else scale


def _scales_in(words: str) -> list[float]:
    imperial = _INCHES_TO_A_FOOT.findall(words)
    return [float(ratio) for ratio in _RATIO.findall(words)] + [
        12 * int(feet) * int(parts or 1) / int(inches)
        for inches, parts, feet in imperial
        if int(inches) and int(feet)
    ]


def _length(words: str) -> tuple[float, bool] | None:
    """A dimension's number, and whether that is surely metres."""
    if feet := _FEET_AND_INCHES.fullmatch(words.strip()):
        return 0.3048 * int(feet[1]) + 0.0254 * int(feet[2] or 0), True
    if not (number := _NUMBER.fullmatch(words.strip())):
        return None
    value = float(number[1].replace(",", ".")) * {"cm": 0.01, "mm": 0.001}.get(number[2], 1)
    return value, bool(number[2])


def _by_dimensions(sketch: Sketch) -> tuple[float, int]:
    """Metres per drawing unit, and how many dimensions agree on it; 0 if too few do."""
    numbers = [(text, n) for text in sketch.texts if (n := _length(text.words)) and n[0]]
    if len(numbers) < 2 or not sketch.layers:
        return 0, 0
    ends = np.concatenate([layer.strokes.rough.segments() for layer in sketch.layers])
    tree = shapely.STRtree(shapely.linestrings(ends))
    rows = np.array(
        [
            (value / span, value, is_metres, index)
            for index, (text, (value, is_metres)) in enumerate(numbers[:_MOST_DIMENSIONS])
            for span in _spans_beside(text, ends, tree)
        ]
    ).reshape(-1, 4)
    groups = [rows[np.abs(rows[:, 0] / ratio - 1) < _AGREEMENT] for ratio in rows[:, 0]]
    best = max(groups, key=lambda group: len(set(group[:, 3])), default=rows)
    count, measured = len(set(best[:, 3])), len(set(rows[:, 3]))
    # Equal numbers in equal boxes, as in a table, prove nothing.
    if count < max(min(3, len(numbers)), 0.4 * measured) or np.ptp(np.log(best[:, 1])) < 0.15:
        return 0, 0
    units = (1.0,) if best[:, 2].any() else (1.0, 0.01, 0.001)
    usual = np.median(best[:, 1])
    unit = min(units, key=lambda unit: abs(np.log(usual * unit / _USUAL_DIMENSION_M)))
    return float(best[best[:, 1].argmax(), 0]) * unit, count


def _spans_beside(text: Text, ends: np.ndarray, tree: shapely.STRtree) -> list[float]:
    """For the lines beside a text: the length between the two crossings that it is centred on."""
    spans = []
    for index in tree.query(shapely.Point(text.position), "dwithin", 2 * text.height)[:12]:
        start, step = ends[index, 0], ends[index, 1] - ends[index, 0]
        size = np.hypot(*step)
        if size < 2 * text.height or not size:
            continue
        way = step / size
        others = ends[tree.query(tree.geometries[index], "dwithin", 0.05 * text.height)] - start
        along, aside = others @ way, others @ (-way[1], way[0])
        square = np.ptp(along, axis=1) < 0.02 * np.ptp(aside, axis=1)
        marks = along[square, 0] - (np.subtract(text.position, start) @ way)
        if (marks < 0).any() and (marks > 0).any():
            before, after = -marks[marks < 0].max(), marks[marks > 0].min()
            spans += [before + after] if abs(before - after) < 0.3 * (before + after) else []
    return spans
