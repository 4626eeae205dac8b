"""Checks a unit against what is drawn: the building's size, its walls and its doors."""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from anchorplan.formats.drawings.sketch import Layer, Sketch, Traits
from anchorplan.formats.drawings.strokes import Strokes
from anchorplan.formats.importing.layer_names import is_door_layer, is_window_layer, kind_of
from anchorplan.formats.importing.recognition.curves import find_swings
from anchorplan.formats.importing.segments import cross, directions, lengths
from anchorplan.plan.drawing import METRES_PER_UNIT, unit_name

Verdict = Literal["fine", "unusual", "guessed", "doubtful", "unknown"]

_PRINT_SCALES = (100, 50, 200, 20, 250, 500, 1000)
# Of two units that fit equally, the rarer one loses.
_RARITY = {"m": 0.0, "mm": 0.0, "cm": 0.02, "in": 0.04, "ft": 0.06}
# Misfits are decades outside the usual range, summed over the cues.
_UNUSUAL, _DOUBTFUL = 0.15, 0.4
_USUAL_DOOR_M = 0.9
_PRINTED_DOOR_M = (0.68, 1.25)
_USUAL_WALL_M = (0.07, 0.6)
_MISTAKEN = {"in": "cm", "cm": "in", "ft": "m", "m": "ft"}
_SOUNDINGS = 120
_WORDS = {"mm": "millimetres", "cm": "centimetres", "m": "metres", "in": "inches", "ft": "feet"}


@dataclass(frozen=True)
class Cues:
    """Measures in drawing units; None where the drawing shows nothing of the kind.

    The unit is judged by a first look. Once the walls are found, `found_size` is the size to show.
    """

    width: float
    height: float
    wall_length: float | None = None
    thickness: float | None = None
    door: float | None = None
    found_size: tuple[float, float] | None = None

    def misfit(self, metres_per_unit: float) -> float:
        outside = functools.partial(_decades_outside, metres_per_unit)

        # Racks and corridors can pass for thick walls, and panes for thin ones: hence the caps.
        return (
            2 * outside(max(self.width, self.height), 3, 600)
            + min(outside(self.wall_length, 0.3, 150), 0.3)
            + min(outside(self.thickness, 0.03, 1.5), 0.3)
            + self.door_misfit(metres_per_unit)
        )

    def door_misfit(self, metres_per_unit: float) -> float:
        return min(1.5 * _decades_outside(metres_per_unit, self.door, 0.55, 1.9), 0.8)

    def rarity(self, metres_per_unit: float) -> float:
        """A large site is no reason to doubt a header, but it is a poor guess."""
        return 0.8 * _decades_outside(metres_per_unit, max(self.width, self.height), 6, 120)

    def is_doubtful(self, metres_per_unit: float) -> bool:
        return self.misfit(metres_per_unit) >= _DOUBTFUL

    def size_text(self, metres_per_unit: float) -> str:
        sides = (side * metres_per_unit for side in self.found_size or (self.width, self.height))
        return " × ".join(f"{m:,.1f}" if m >= 1 else f"{m:.2g}" for m in sides) + " m"

    def text(self, metres_per_unit: float) -> str:
        parts = [self.size_text(metres_per_unit)]
        if self.thickness:
            parts.append(f"walls {self.thickness * metres_per_unit:.3g} m thick")
        if self.door:
            parts.append(f"doors {self.door * metres_per_unit:.3g} m wide")
        return ", ".join(parts)


@dataclass(frozen=True)
class UnitCheck:
    """`metres_per_unit` is the stated unit or, without one, the guess; `likely` fits best."""

    verdict: Verdict
    metres_per_unit: float | None
    likely: float | None
    message: str

    @property
    def needs_answer(self) -> bool:
        return self.verdict in ("doubtful", "unknown")


def _decades_outside(unit_m: float, measure: float | None, low_m: float, high_m: float) -> float:
    metres = (measure or 0) * unit_m
    return max(0, math.log10(low_m / metres), math.log10(metres / high_m)) if metres else 0


def measure_cues(walls: np.ndarray, layers: Sequence[Layer]) -> Cues:
    width, height = np.ptp(walls.reshape(-1, 2), axis=0).tolist()
    walls = walls[lengths(walls) > 0]
    if not len(walls):
        return Cues(width, height)
    # Spread by length, so that short scraps do not outvote the walls.
    reached = np.cumsum(lengths(walls))
    sample = walls[
        np.searchsorted(reached, (np.arange(_SOUNDINGS) + 0.5) / _SOUNDINGS * reached[-1])
    ]
    wall_length = float(np.median(lengths(sample)))
    return Cues(width, height, wall_length, _thickness(sample, walls), _door_width(layers))


def _thickness(sample: np.ndarray, walls: np.ndarray) -> float | None:
    """The usual distance to a close parallel face, if most walls have one."""
    ways, sizes, gaps = directions(walls), lengths(walls), []
    for wall, way, size in zip(sample, directions(sample), lengths(sample), strict=True):
        parallel = np.flatnonzero(np.abs(cross(ways, way)) < 0.02)
        offsets = wall.mean(axis=0) - walls[parallel, 0]
        along, gap = (offsets * ways[parallel]).sum(axis=1), np.abs(cross(ways[parallel], offsets))
        gap = gap[(along > 0) & (along < sizes[parallel]) & (gap > size * 5e-4) & (gap < size / 5)]
        gaps += [gap.min()] if len(gap) else []
    return float(np.percentile(gaps, 60)) if len(gaps) > 0.5 * len(sample) else None


def _door_width(layers: Sequence[Layer]) -> float | None:
    """The radius of door swings, or else the length of the lines on door layers."""
    shown = [layer for layer in layers if not layer.hidden]
    doors = [layer for layer in shown if is_door_layer(layer)]
    openings = [layer for layer in shown if "opening" in layer.name.lower()]
    unnamed = [layer for layer in shown if kind_of(layer, Traits()) in (None, "wall")]
    for some, are_named in ((doors + openings, True), (unnamed, False)):
        if len(radii := _swing_radii(some, are_named)) > (0 if are_named else 1):
            return float(np.median(radii))
    doors = [x for x in doors if not (is_window_layer(x) or x.is_wall)]
    sizes = np.sort(np.concatenate([[], *(lengths(x.strokes.segments()) for x in doors)]))
    if len(sizes) < 3 or not sizes[-1]:
        return None
    return float(sizes[np.searchsorted(np.cumsum(sizes), sizes.sum() / 2)])


def _swing_radii(layers: Sequence[Layer], are_named: bool) -> np.ndarray:
    ends = Strokes.joined(x.strokes for x in layers).flattened(math.inf, math.pi / 8).segments()
    arcs, has_leaf = find_swings(ends[lengths(ends) > 0])
    radii = arcs.radius[(np.abs(arcs.sweep_deg - 90) < 14) & (has_leaf.any(axis=1) | are_named)]
    # Handles and hinges are arcs too.
    return radii[radii > np.percentile(radii, 95) / 4] if len(radii) else radii


def scale_name(sketch: Sketch, metres_per_unit: float) -> str:
    """Such as "mm", "1:100" or "0.1 m a unit"."""
    if sketch.paper_m_per_unit and metres_per_unit > 4 * sketch.paper_m_per_unit:
        return f"1:{metres_per_unit / sketch.paper_m_per_unit:.4g}".replace("1e+03", "1000")
    noun = "pixel" if sketch.picture and not sketch.paper_m_per_unit else "unit"
    return unit_name(metres_per_unit) or f"{metres_per_unit:.5g} m a {noun}"


def spoken(name: str) -> str:
    """A scale's name as it reads in a sentence."""
    return _WORDS.get(name, name)


def _in_or_at(name: str) -> str:
    return f"in {_WORDS[name]}" if name in _WORDS else f"at {name}"


def scales_on_offer(sketch: Sketch) -> dict[str, float]:
    """Metres per drawing unit, by name."""
    paper_m = sketch.paper_m_per_unit
    printed = {f"1:{scale}": scale * paper_m for scale in _PRINT_SCALES} if paper_m else {}
    return printed if sketch.picture or paper_m == 0.001 else METRES_PER_UNIT | printed


def check_unit(sketch: Sketch, cues: Cues) -> UnitCheck:
    stated = sketch.metres_per_unit
    if stated and sketch.unit_is_certain:
        return UnitCheck("fine", stated, stated, "")
    offers = scales_on_offer(sketch)
    ranks = {n: cues.misfit(m) + cues.rarity(m) + _RARITY.get(n, 0.1) for n, m in offers.items()}
    fitting = [n for n in sorted(offers, key=ranks.__getitem__) if not cues.is_doubtful(offers[n])]
    assumed = stated or (offers[fitting[0]] if fitting and not sketch.printed else 0)
    others = [name for name in fitting if not math.isclose(offers[name], assumed)][:3]
    sizes = "; ".join(f"{cues.size_text(offers[name])} {_in_or_at(name)}" for name in others)
    likely = offers[fitting[0]] if fitting else None
    if stated is None:
        return _without_statement(sketch, cues, likely, sizes)
    says = f"The file says {spoken(scale_name(sketch, stated))}, which gives {cues.text(stated)}."
    misfit = cues.misfit(stated)
    # A page that was shrunk to fit its paper still states its old scale.
    is_resized = _decades_outside(stated, cues.door, *_PRINTED_DOOR_M) > 0
    if sketch.printed and is_resized and misfit < _DOUBTFUL:
        message = f"{says} The page may have been resized.{_by_doors(sketch, cues)}"
        return UnitCheck("unusual", stated, stated, message)
    # Doors vary so little that a slight misfit counts, if another unit has none.
    odd_doors = cues.door_misfit(stated) and any(not cues.misfit(offers[name]) for name in others)
    if misfit < _UNUSUAL and (rivals := _rivals(sketch, cues, stated)):
        sizes = "; ".join(f"{cues.size_text(offers[name])} {_in_or_at(name)}" for name in rivals)
        message = f"{says} No door confirms that, so check the size. Otherwise {sizes}."
        return UnitCheck("unusual", stated, stated, message)
    if misfit < _UNUSUAL and not odd_doors:
        return UnitCheck("fine", stated, stated, says)
    convincing = others and cues.misfit(offers[others[0]]) < 2 * _UNUSUAL
    instead = (
        f"More likely: {sizes}."
        if convincing
        else f"No usual unit fits well.{_by_doors(sketch, cues)}"
    )
    if misfit < _DOUBTFUL:
        hint = f" Otherwise {sizes}." if convincing else ""
        message = f"{says} That is unusual; check the size.{hint}"
        return UnitCheck("unusual", stated, stated, message)
    return UnitCheck("doubtful", stated, likely, f"{says} That is doubtful. {instead}")


def _rivals(sketch: Sketch, cues: Cues, stated: float) -> list[str]:
    """Without doors, inches pass for centimetres and feet for metres.

    CAD programs write inches unless told otherwise, so those need more proof than a metric unit.
    """

    def has_usual_walls(unit_m: float) -> bool:
        return not _decades_outside(unit_m, cues.thickness, *_USUAL_WALL_M)

    name = unit_name(stated)
    if cues.door or sketch.printed or sketch.page_kind != "page" or name not in _MISTAKEN:
        return []
    rival_m = METRES_PER_UNIT[_MISTAKEN[name]]
    is_tiny = name == "ft" and cues.rarity(stated) > 0
    is_suspect = name == "in" or is_tiny or not has_usual_walls(stated)
    fits = has_usual_walls(rival_m) and not cues.misfit(rival_m) and not cues.rarity(rival_m)
    return [_MISTAKEN[name]] * (is_suspect and fits)


def _by_doors(sketch: Sketch, cues: Cues) -> str:
    if not cues.door:
        return ""
    name = scale_name(sketch, float(f"{_USUAL_DOOR_M / cues.door:.2g}"))
    return f" Its doors are about {_USUAL_DOOR_M} m wide {_in_or_at(name)}."


def _without_statement(sketch: Sketch, cues: Cues, likely: float | None, sizes: str) -> UnitCheck:
    if sketch.printed or likely is None:
        what = "scale" if sketch.printed else "unit"
        hint = f" For instance, {sizes}." if sizes else ""
        return UnitCheck(
            "unknown",
            None,
            likely,
            f"The file does not state its {what}.{hint}{_by_doors(sketch, cues)}",
        )
    guess = f"it was read {_in_or_at(scale_name(sketch, likely))}, which gives {cues.text(likely)}"
    others = f" Otherwise {sizes}." if sizes else ""
    message = f"The file does not state its unit; {guess}.{others}"
    return UnitCheck("guessed", likely, likely, message)
