"""What a Wi-Fi plan's walls and areas are made of: by their names, or else by their loss."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cached_property

from anchorplan.formats.drawings.sketch import ElementKind, Layer, Traits
from anchorplan.formats.drawings.strokes import Strokes
from anchorplan.formats.importing.layer_names import kind_of, material_in
from anchorplan.formats.text import words_of
from anchorplan.plan.presets import library_materials
from anchorplan.plan.settings import Clutter

# The most that a wall of each material takes from Wi-Fi at 5 GHz; above these it is metal.
_BY_LOSS_DB = {"plasterboard": 4.5, "brick": 11.0, "concrete": 25.0}
_LIGHT = ("plasterboard", "wood", "glass", "chipboard", "plywood")
_MOST_FOR_LIGHT_DB = 15.0
# Planners set a thickness to reach a loss. Outside these it is taken for such a fiction.
_THICKNESS_M = {
    "plasterboard": (0.01, 0.3),
    "brick": (0.06, 0.6),
    "concrete": (0.08, 0.4),
    "glass": (0.003, 0.04),
    "wood": (0.01, 0.1),
}
_PLANNERS_WORDS = {
    "plasterboard": r"\b(dry|sheetrock|cubicles?)\b",
    "brick": r"\bcinder\b",
    "concrete": r"\b(elevator|lift|aufzug\w*)\b",
    "wood": r"\bbookshel",
}
_RACK = re.compile(r"\b(shelf|shelves|shelving|racks?|racking)\b")
_NO_WALL = re.compile(r"\b(cabl\w+|kabel\w*|trays?|conduits?)\b")
_OVERHEAD_M = 2.0
_HEAVY_DB_PER_M = 1.0


@dataclass(frozen=True)
class Attenuator:
    """A type of wall, with its loss in dB, or of area, with its loss in dB a metre.

    `other_name` is a key or a standard material. `stated` is what Anchorplan itself wrote.
    """

    name: str
    other_name: str = ""
    loss: float | None = None
    thickness_m: float | None = None
    bottom_m: float = 0.0
    top_m: float | None = None
    stated: Traits | None = None

    @cached_property
    def _words(self) -> str:
        return " ".join(words_of(f"{self.name} {self.other_name}"))

    @cached_property
    def _kind(self) -> str | None:
        return (
            "rack"
            if _RACK.search(self._words)
            else kind_of(Layer(self._words, Strokes()), Traits())
        )

    @cached_property
    def _named(self) -> str:
        known = [name for name in library_materials() if name != "reference"]
        said = material_in(self.name, known) or material_in(self.other_name, known)
        spoken = (x for x, words in _PLANNERS_WORDS.items() if re.search(words, self._words))
        return said or next(spoken, "glass" if self._kind == "window" else "")

    @property
    def is_overhead(self) -> bool:
        return not self.stated and self.bottom_m >= _OVERHEAD_M

    @property
    def is_cable(self) -> bool:
        """Planners draw cable runs with the wall tool."""
        return not self.stated and (self.loss or 0) < 1 and bool(_NO_WALL.search(self._words))

    @property
    def contradicts_name(self) -> bool:
        return self._named in _LIGHT and (self.loss or 0) >= _MOST_FOR_LIGHT_DB

    def as_wall(self, ceiling_m: float | None) -> Traits:
        """The material is empty where neither name nor loss tells."""
        if self.stated:
            return self.stated
        kinds: dict[str | None, ElementKind] = {"door": "door", "window": "window", "rack": "rack"}
        kind = kinds.get(self._kind, "wall")
        material = "" if self.contradicts_name else self._named
        if kind == "rack":
            material = "rack"
        elif kind != "wall" and not material:
            material = "metal" if (self.loss or 0) >= 10 else "wood"
        elif not material and self.loss is not None:
            fitting = (name for name, most_db in _BY_LOSS_DB.items() if self.loss <= most_db)
            material = "metal" if self._named == "glass" else next(fitting, "metal")
        thinnest_m, thickest_m = _THICKNESS_M.get(material, (0.01, 0.0 if material else 0.6))
        is_true = thinnest_m <= (self.thickness_m or 0) <= thickest_m
        return Traits(kind, material, self.thickness_m if is_true else None, self._top(ceiling_m))

    def as_obstacle(self, ceiling_m: float | None) -> Traits | None:
        """Columns, shafts and racks stand in the way. Other areas only hold clutter."""
        if self._kind == "rack":
            return Traits("rack", "rack", height_m=self._top(ceiling_m))
        is_solid = self._named in ("concrete", "brick", "metal") and "whole map" not in self._words
        if self._kind == "column" or is_solid:
            return Traits("column", self._named or "concrete", height_m=self._top(ceiling_m))
        return None

    @property
    def clutter(self) -> Clutter:
        return "heavy" if (self.loss or 0) >= _HEAVY_DB_PER_M else "furnished"

    def _top(self, ceiling_m: float | None) -> float | None:
        return self.top_m if self.top_m and self.top_m < (ceiling_m or 1000) - 0.05 else None


def assumptions(
    walls: Collection[Attenuator], areas: Collection[Attenuator], ceiling_m: float | None
) -> list[str]:
    """Sentences on what each type became."""
    made = {x: x.as_wall(ceiling_m) for x in walls if not x.stated}
    solid = {x: x.as_obstacle(ceiling_m) for x in areas}
    notes = []
    if listed := _listed(((x, own.material) for x, own in made.items() if own.material), "dB"):
        notes.append(f"Assumed, as a Wi-Fi name and loss only hint at the material: {listed}.")
    if thick := [x for x, own in made.items() if x.thickness_m and not own.thickness_m]:
        notes.append(f"The material's usual thickness is assumed for {quoted(thick)}.")
    uses = ((x, own.material if own else f"{x.clutter} clutter") for x, own in solid.items())
    if listed := _listed(uses, "dB/m"):
        notes.append(f"Assumed of the attenuating areas: {listed}.")
    return notes


def quoted(types: Iterable[Attenuator]) -> str:
    return ", ".join(dict.fromkeys(f'"{x.name}"' for x in types))


def _listed(uses: Iterable[tuple[Attenuator, str]], unit: str) -> str:
    names = defaultdict(list)
    for each, use in uses:
        loss = "" if each.loss is None else f" ({round(each.loss, 1):g} {unit})"
        names[use].append(f'"{each.name}"{loss}')
    return "; ".join(f"{use} for {', '.join(dict.fromkeys(x))}" for use, x in names.items())
