"""The structure of a plan whose walls are final: each line stays one wall, as it is."""

from collections import Counter
from collections.abc import Collection

import numpy as np
import shapely

from anchorplan.formats.importing.choices import Choices, refuse_past
from anchorplan.formats.importing.cleanup import Lines
from anchorplan.formats.importing.recognition.gaps import find_gaps
from anchorplan.formats.importing.recognition.linework import Linework, Part, Role
from anchorplan.formats.importing.recognition.materials import Build, build_of
from anchorplan.formats.importing.recognition.rooms import barrier_of, outline_of, without_reveals
from anchorplan.formats.importing.recognition.structure import Structure
from anchorplan.geometry.shapes import valid_area
from anchorplan.plan.values import MAX_WALLS


def final_structure(lines: Linework, choices: Choices, known: Collection[str]) -> Structure:
    pieces = np.flatnonzero(lines.role < Role.UNKNOWN)
    refuse_past(len(pieces), MAX_WALLS, "walls")
    keys = np.column_stack([lines.part[pieces], lines.role[pieces]])
    keys, labels = np.unique(keys, axis=0, return_inverse=True)
    builds = [_build(lines.parts[part], Role(role), choices, known) for part, role in keys]
    columns, racks = (_bodies(lines, role) for role in (Role.COLUMN, Role.RACK))
    is_rack = np.array([build.material == "rack" for build in builds], bool)[labels]
    barrier = barrier_of(lines.ends[pieces[~is_rack]], columns)
    gaps, facing = find_gaps(barrier)
    outline = without_reveals(outline_of(barrier, gaps), barrier)
    walls = Lines(lines.ends[pieces], labels)
    return Structure(walls, builds, barrier, outline, gaps, facing, racks, Counter())


def _build(part: Part, role: Role, choices: Choices, known: Collection[str]) -> Build:
    traits, chosen = part.traits, choices.materials.get(part.layer.name, "")
    if traits.kind != role.name.lower():  # the user made it something else
        return build_of(part, role, choices, known)
    if chosen in known and chosen != traits.material:
        return Build(role, chosen, None, traits.height_m, traits.name)
    material = traits.material if traits.material in known else ""
    return Build(role, material, traits.thickness_m, traits.height_m, traits.name)


def _bodies(lines: Linework, role: Role) -> shapely.Geometry:
    pieces = lines.having(role)
    rings = lines.outlines(pieces) if len(pieces) else ()
    areas = [valid_area(shapely.make_valid(shapely.Polygon(ring.coords))) for ring in rings]
    return valid_area(shapely.union_all(areas))
