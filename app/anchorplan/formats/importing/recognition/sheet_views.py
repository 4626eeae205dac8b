"""Of several views on a sheet, keeps the floor plan."""

import re
from dataclasses import dataclass

import numpy as np
import shapely

from anchorplan.formats.importing.layer_names import titles_other_view
from anchorplan.formats.importing.recognition.linework import Linework, Role
from anchorplan.formats.importing.recognition.parallels import find_strips
from anchorplan.formats.importing.recognition.structure import Structure
from anchorplan.formats.importing.segments import lengths
from anchorplan.formats.importing.views import separate_views
from anchorplan.formats.storeys import storey_number
from anchorplan.jobs import Job

_WIDEST_GATE_M = 7.0
_STOREY = re.compile(
    r"(?i)floor|level|storey|basement|gescho|\b[eoukd]g\b|[ée]tage|\brdc\b|rez-|planta|piano|piso"
)


@dataclass(frozen=True)
class View:
    """`storey` is the number in its title. `is_plan` is false if the title says otherwise."""

    hull: shapely.Polygon
    area_m2: float
    doors: int
    two_faces_m: float
    storey: float | None
    is_plan: bool

    @property
    def weight(self) -> float:
        return (1 + self.area_m2) ** 0.5 * (2 + self.two_faces_m) * (1 + min(self.doors, 5))


def views_of(lines: Linework, structure: Structure, job: Job) -> list[View]:
    """The likeliest floor plan first."""
    ends = structure.lines.ends
    joining = lines.ends[
        lines.having(Role.UNKNOWN, Role.OTHER_LAYER, Role.TILES, Role.ROOM_OUTLINE)
    ]
    gaps = structure.gaps[structure.facing & (structure.gaps.length < _WIDEST_GATE_M)]
    shapes = separate_views(ends, np.concatenate([joining, gaps.middles]))
    if len(shapes) < 2:
        return [View(shape, 0, 0, 0, None, True) for shape in shapes]
    titles: list[list[str]] = [[] for _ in shapes]
    for text in lines.texts:
        distance = shapely.distance(shapes, shapely.Point(text.position))
        if distance.min() < 0.3 * shapes[distance.argmin()].area ** 0.5 + 2:
            titles[distance.argmin()].append(text.words)
    views = []
    for shape, words in zip(shapes, titles, strict=True):
        inside = shapely.intersects_xy(shape, *ends.mean(axis=1).T)
        walls = ends[inside & structure.having(Role.WALL)]
        strips = find_strips(walls, np.zeros(len(walls), int), job)
        two_faces_m = strips.length[strips.length > 1.5].sum()
        storeys = [storey_number(x) for x in words if _STOREY.search(x) and len(x.split()) < 6]
        doors = int((inside & structure.having(Role.DOOR)).sum())
        views.append(
            View(
                shape,
                (structure.outline & shape).area,
                doors,
                two_faces_m * (two_faces_m > 0.15 * lengths(walls).sum()),
                next((n for n in storeys if n is not None), 1 if storeys else None),
                doors > 2 or not any(map(titles_other_view, words)),
            )
        )
    heaviest = max((view.weight for view in views if view.is_plan), default=0)

    def rank(view: View) -> tuple[bool, float, float]:
        is_storey = view.storey is not None and view.storey >= 0 and view.weight > 0.1 * heaviest
        return not view.is_plan, (view.storey or 0) if is_storey else np.inf, -view.weight

    return sorted(views, key=rank)


def is_another_view(view: View, main: View) -> bool:
    """Whether it plainly is no part of the floor that `main` shows."""
    if main.area_m2 < 9 or not main.is_plan:
        return False
    titled = not view.is_plan or (
        None not in (view.storey, main.storey) and view.storey != main.storey
    )
    return (
        titled
        or main.doors > 0
        or (main.two_faces_m > 0 and not view.two_faces_m)
        or view.weight < 0.1 * main.weight * bool(main.two_faces_m)
    )
