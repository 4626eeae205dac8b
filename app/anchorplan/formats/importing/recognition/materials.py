"""What walls are made of: by the user's word, the file's, a hatch pattern, or else their place."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import shapely

from anchorplan.formats.importing.choices import Choices
from anchorplan.formats.importing.layer_names import material_in, material_of_pattern
from anchorplan.formats.importing.recognition.linework import Linework, Part, Role
from anchorplan.formats.importing.recognition.rooms import SKIN_M
from anchorplan.formats.importing.segments import directions, lengths

MASONRY_FROM_M = 0.17
_SOUNDINGS_M = np.concatenate([np.arange(0.02, 0.25, 0.01), np.arange(0.25, 2.05, 0.06)])
_USUAL = {Role.DOOR: "wood", Role.WINDOW: "glass", Role.COLUMN: "concrete", Role.RACK: "rack"}


@dataclass(frozen=True)
class Build:
    """What a line is to be in the plan. An empty material is yet to be assumed."""

    role: Role
    material: str = ""
    thickness_m: float | None = None
    height_m: float | None = None
    name: str = ""


def build_of(part: Part, role: Role, choices: Choices, known: Collection[str]) -> Build:
    traits, chosen = part.traits, choices.materials.get(part.layer.name, "")
    said = [material_in(traits.material, known), material_in(part.layer.name, known)]
    usual = _USUAL.get(role, "")
    if role == Role.RACK:
        said = ["rack", "metal"]
    elif role == Role.WINDOW:
        said = []
    elif role == Role.DOOR and said[1] in ("brick", "concrete", "plasterboard"):
        # A door on a wall's layer is not made of what that wall is.
        chosen, said = "", said[:1]
    material = next((name for name in (chosen, *said, usual) if name in known), "")
    return Build(role, material, traits.thickness_m, traits.height_m)


def by_pattern(lines: Linework, ends: np.ndarray, known: Collection[str]) -> np.ndarray:
    """For each wall, the material of a hatch whose edge it is; else an empty text."""
    patterns = [
        material_of_pattern(x.traits.material, known) or material_in(x.layer.name, known)
        if x.traits.filled
        else ""
        for x in lines.parts
    ]
    material = np.array(patterns, object)[lines.part]
    edges = np.flatnonzero(np.isin(material, ("brick", "concrete", "plasterboard")))
    tree, found = (
        shapely.STRtree(shapely.linestrings(lines.ends[edges])),
        np.full(len(ends), "", object),
    )
    wall, edge = tree.query(shapely.points(ends.mean(axis=1)), "dwithin", 0.03)
    found[wall] = material[edges[edge]]
    return found


def thickness_and_place(
    ends: np.ndarray, barrier: shapely.Geometry, outline: shapely.Geometry
) -> tuple[np.ndarray, np.ndarray]:
    """How thick the wall is that each line is a face of, and whether it is an outer wall."""
    shapely.prepare([barrier, outline])
    across = directions(ends)[:, ::-1] * (-1, 1)
    depths, outer = [], []
    for share in (0.21, 0.52, 0.83):
        feet = ends[:, 0] + share * (ends[:, 1] - ends[:, 0])
        sides = [_depth(feet, way, barrier) for way in (across, -across)]
        beyond = np.stack(
            [
                feet + sign * across * (d[:, None] + 0.05)
                for sign, d in zip((1, -1), sides, strict=True)
            ]
        )
        depths.append(sum(sides) - 2 * SKIN_M - 0.005)
        outer.append(~shapely.contains_xy(outline, beyond[..., 0], beyond[..., 1]).all(axis=0))
    # The end of a wall is as wide as that wall is thick.
    return np.minimum(np.median(depths, axis=0), lengths(ends)), np.sum(outer, axis=0) >= 2


def _depth(feet: np.ndarray, way: np.ndarray, barrier: shapely.Geometry) -> np.ndarray:
    depth, inside = np.zeros(len(feet)), np.arange(len(feet))
    for step_m in _SOUNDINGS_M:
        depth[inside] = step_m
        inside = inside[shapely.contains_xy(barrier, *(feet[inside] + step_m * way[inside]).T)]
    return depth
