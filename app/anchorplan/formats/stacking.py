"""All floors of a file as one building: each built alone, then lined up and stacked."""

import cmath
import itertools
import math
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from anchorplan.errors import InputError
from anchorplan.formats.drawings.sketch import Level, Pages, Sketch
from anchorplan.formats.importing.account import Account
from anchorplan.formats.importing.alignment import Move, align, moved
from anchorplan.formats.importing.build import build_plan
from anchorplan.formats.importing.choices import Choices, survey
from anchorplan.formats.importing.layer_names import titles_other_view
from anchorplan.formats.storeys import names_a_storey, storey_number
from anchorplan.jobs import Job
from anchorplan.plan.building.floors import floors_of, on_floor, storeys_of
from anchorplan.plan.building.joining import in_frame_of, joined, with_floors, with_heights
from anchorplan.plan.cells import wall_ends
from anchorplan.plan.document import Plan
from anchorplan.plan.drawing import as_point
from anchorplan.plan.edits.reframing import reframed
from anchorplan.plan.lengths import counted
from anchorplan.plan.values import LEAST_STOREY_M, MAX_FLOORS

_GOOD_FIT = 0.5


@dataclass(frozen=True, eq=False)
class Built:
    """One page as a plan, in its own drawing's coordinates."""

    sketch: Sketch
    plan: Plan
    account: Account

    @property
    def level(self) -> Level:
        return self.sketch.level or _level_of_page(self.sketch)


@dataclass(eq=False)
class OtherPages:
    """The rest of a building. Sketches and plans are kept while they still serve."""

    pages: Pages
    _sketches: dict[str, Sketch | InputError] = field(default_factory=dict)
    _built: dict[str, tuple[Choices, Plan, Built]] = field(default_factory=dict)

    def sketches(self, shown: Sketch, job: Job) -> list[Sketch]:
        """Those that can be read, beside the one shown."""
        names = [name for name in floor_pages(shown) if name != shown.page]
        if len(names) >= MAX_FLOORS:
            raise InputError(f"{shown.name} has more than the limit of {MAX_FLOORS} floors.")
        for index, name in enumerate(names):
            if name not in self._sketches:
                part = job.part(index / len(names), (index + 1) / len(names))
                try:
                    self._sketches[name] = self.pages(name, part)
                except InputError as error:
                    self._sketches[name] = error
        return [x for name in names if isinstance(x := self._sketches[name], Sketch)]

    def building(
        self, shown: Built, unit_m: float, choices: Choices, start: Plan, job: Job
    ) -> tuple[Plan, Account]:
        """`shown` was built at `unit_m`, without the origin and rotation of the choices."""
        sketches = self.sketches(shown.sketch, job.part(0, 0.4))
        floors, account = [shown], Account()
        shared = replace(unmoved(choices), picks={}, rooms=())
        faults = {name: x for name, x in self._sketches.items() if isinstance(x, InputError)}
        for index, sketch in enumerate(sketches):
            part = job.part(
                0.4 + 0.5 * index / len(sketches), 0.4 + 0.5 * (index + 1) / len(sketches)
            )
            try:
                own = _with_scale(sketch, shown.sketch, unit_m, shared, account)
                floors.append(self._build(sketch, own, start, part))
            except InputError as error:
                faults[sketch.page] = error
        kind, order = shown.sketch.page_kind, floor_pages(shown.sketch)
        account.warnings += [f"Left out {kind} {x}: {faults[x]}" for x in order if x in faults]
        if others := [x for x in shown.sketch.pages if x not in (*order, shown.sketch.page)]:
            account.warnings.append(
                f"Left out, as they have no walls or belong to another building: "
                f"{', '.join(others)}. Choose one of them to import it."
            )
        floors.sort(key=lambda floor: shown.sketch.pages.index(floor.sketch.page))
        plan = _stacked(floors, shown, account, job.part(0.9, 1))
        origin = as_point(np.multiply(choices.origin, unit_m))
        if choices != unmoved(choices):
            plan = reframed(plan, origin=origin, rotation_deg=choices.rotation_deg)
        return plan, account

    def _build(self, sketch: Sketch, choices: Choices, start: Plan, job: Job) -> Built:
        if self._built.get(sketch.page, ())[:2] != (choices, start):
            built = Built(sketch, *build_plan(sketch, choices, start, job))
            self._built[sketch.page] = choices, start, built
        return self._built[sketch.page][2]


def floor_pages(sketch: Sketch) -> tuple[str, ...]:
    return sketch.floors or sketch.pages


def unmoved(choices: Choices) -> Choices:
    return replace(choices, origin=(0.0, 0.0), rotation_deg=0.0)


def _with_scale(
    sketch: Sketch, shown: Sketch, unit_m: float, choices: Choices, account: Account
) -> Choices:
    """A model has one unit, but each page may have a scale of its own."""
    if (sketch.metres_per_unit, sketch.printed) == (shown.metres_per_unit, shown.printed):
        is_borrowed = sketch.printed and not sketch.metres_per_unit
        own_m = choices.metres_per_unit if sketch.printed else unit_m
    else:
        needs_answer = survey(sketch, replace(choices, metres_per_unit=None)).unit.needs_answer
        is_borrowed = needs_answer and bool(sketch.paper_m_per_unit)
        own_m = unit_m if is_borrowed else None
    if is_borrowed:
        account.warnings.append(
            f"{sketch.page_kind.title()} {sketch.page} has no sure scale of its own, and got that "
            f"of {shown.page_kind} {shown.page}. Check its size."
        )
    return replace(choices, metres_per_unit=own_m)


def _level_of_page(sketch: Sketch) -> Level:
    """A page is named by its largest lettering that speaks of a storey."""
    rows = ((text.height, " ".join(text.words.split())) for text in sketch.texts)
    titles = [(h, x) for h, x in rows if len(x) < 40 and x.isprintable() and names_a_storey(x)]
    title = max((x for x in titles if not titles_other_view(x[1])), default=(0, ""))[1]
    if sketch.page_kind != "page" and sketch.page:
        return Level(sketch.page, storey_number(sketch.page))
    title = re.sub(r"\W*\b(M|scale)?\W*1 ?: ?\d+", "", title, flags=re.IGNORECASE)
    untitled = f"Page {sketch.page}" if len(sketch.pages) > 1 else Path(sketch.name).stem
    return Level(title or untitled, storey_number(title), is_aligned=False)


def _stacked(floors: list[Built], shown: Built, account: Account, job: Job) -> Plan:
    elevations_m = _elevations(floors, account)
    floors = sorted(elevations_m, key=elevations_m.__getitem__)
    moves = _moves(floors, shown if shown in floors else floors[0], account, job)
    plans = []
    for floor in floors:
        storey = replace(floor.plan.storey, name=floor.level.name, elevation_m=elevations_m[floor])
        plans.append(replace(moved(floor.plan, moves[floor]), storey=storey))
    building = joined(plans)
    listed = ", ".join(f"{x.name} at {x.elevation_m:g} m" for x in storeys_of(building))
    account.notes.insert(0, f"{counted(len(floors), 'floor')}: {listed}.")
    account.notes += _by_floor(floors, [floor.account.main_notes() for floor in floors]).values()
    warnings = _by_floor(floors, [floor.account.warnings for floor in floors])
    account.warnings += warnings.values()
    account.places = {warnings[x]: at for x, at in shown.account.places.items() if x in warnings}
    account.views = shown.account.views
    return building


def _by_floor(floors: Sequence[Built], remarks: Sequence[Sequence[str]]) -> dict[str, str]:
    """Each remark with the floors that it holds for, unless those are all."""
    names = defaultdict(list)
    for floor, own in zip(floors, remarks, strict=True):
        for remark in own:
            names[remark].append(floor.level.name)
    return {x: x if len(on) == len(floors) else f"{', '.join(on)}: {x}" for x, on in names.items()}


def _elevations(floors: list[Built], account: Account) -> dict[Built, float]:
    stated = {x: x.level.elevation_m for x in floors if x.level.elevation_m is not None}
    if len(stated) == len(floors):
        kept: dict[Built, float] = {}
        for floor in sorted(floors, key=lambda floor: -len(floor.plan.walls)):
            if rival := next(
                (x for x in kept if abs(kept[x] - stated[floor]) < LEAST_STOREY_M), None
            ):
                account.warnings.append(
                    f"Left out {floor.level.name}, which lies at the height of {rival.level.name}."
                )
            else:
                kept[floor] = stated[floor]
        return kept
    numbers = {x: x.level.number for x in floors if x.level.number is not None}
    if len(set(numbers.values())) < len(floors):
        numbers = {floor: float(index) for index, floor in enumerate(floors)}
        ground = next((x for x in floors if x.level.number == 0), None)
        zero = numbers[
            ground or next((x for x in floors if (x.level.number or 0) >= 0), floors[-1])
        ]
        numbers = {floor: number - zero for floor, number in numbers.items()}
        account.warnings.append(
            "The file does not say in which order the floors lie. They were stacked as it lists "
            "them, from the lowest up."
        )
    order = sorted(floors, key=numbers.__getitem__)
    heights_m = [0.0]
    for lower, upper in itertools.pairwise(order):
        rise_m = with_heights(lower.plan).ceiling_m + upper.plan.storey.slab_thickness_m
        steps = numbers[upper] - numbers[lower]
        heights_m.append(heights_m[-1] + max(rise_m * steps, LEAST_STOREY_M + 0.01))
    ground = next((x for x in order if numbers[x] >= 0), order[-1])
    ground_m = heights_m[order.index(ground)]
    source = "the file's" if all(x.level.ceiling_m for x in floors) else "assumed"
    account.notes.append(f"The file has no elevations: they follow from {source} ceiling heights.")
    return {floor: round(m - ground_m, 3) for floor, m in zip(order, heights_m, strict=True)}


def _moves(floors: list[Built], fixed: Built, account: Account, job: Job) -> dict[Built, Move]:
    """From the fixed floor outward: as the file says, or else by the walls of the floor before."""
    moves, place = {fixed: Move()}, floors.index(fixed)
    known = fixed if fixed.level.is_aligned else None
    pairs = (*itertools.pairwise(floors[place:]), *itertools.pairwise(floors[place::-1]))
    for before, floor in pairs:
        if known and floor.level.is_aligned:
            moves[floor] = _stated(floor).then(_stated(known).inverse).then(moves[known])
            continue
        walls = moves[before](wall_ends(before.plan.walls))
        moves[floor] = _by_walls(walls, floor.plan, moves[before], floor.level.name, account, job)
        known = floor if floor.level.is_aligned else known
    return moves


def _stated(floor: Built) -> Move:
    level = floor.level
    return Move(cmath.rect(1, math.radians(level.rotation_deg)), complex(*level.shift_m))


def _by_walls(
    walls: np.ndarray, floor: Plan, expected: Move, name: str, account: Account, job: Job
) -> Move:
    found = align(walls, wall_ends(floor.walls), expected, False, job, may_turn=False)
    how = "lies as it was drawn" if found.move == expected else "was lined up by its walls"
    told = f"{name} {how}: {found.share:.0%} of the walls meet those of the next floor."
    if found.share >= _GOOD_FIT and found.is_sure:
        account.notes.append(told)
    else:
        account.warnings.append(f"{told} Check that they lie over each other, and align them.")
    return found.move


def added_as_floor(building: Plan, floor: Built, account: Account, job: Job) -> Plan:
    """The building showing its new floor, which goes on top unless its elevation is known."""
    plan, floors = in_frame_of(floor.plan, building), floors_of(with_heights(building))
    elevation_m = floor.level.elevation_m
    storey = replace(
        plan.storey,
        name=floor.level.name,
        elevation_m=floors[-1].storey.elevation_m if elevation_m is None else elevation_m,
    )
    nearest = min(floors, key=lambda x: abs(x.storey.elevation_m - storey.elevation_m))
    move = _by_walls(wall_ends(nearest.walls), plan, Move(), storey.name, account, job)
    grown = with_floors(building, [replace(moved(plan, move), storey=storey)])
    new = next(x for x in storeys_of(grown) if x.name not in {f.storey.name for f in floors})
    account.notes.insert(0, f"Adds the floor {new.name} at {new.elevation_m:g} m.")
    return on_floor(grown, new.name)
