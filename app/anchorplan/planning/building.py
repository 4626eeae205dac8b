"""The verdict and the placement for all floors of a building."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from anchorplan.errors import InputError
from anchorplan.geometry.floor import floor_of
from anchorplan.jobs import Job
from anchorplan.plan.building.floors import floors_of, on_floor, with_others_off
from anchorplan.plan.document import Plan
from anchorplan.planning.mounts import staying_anchors
from anchorplan.planning.proposal import Proposal
from anchorplan.planning.requirements import Assessment, assess_plan

_ROUNDS = 3


@dataclass(frozen=True, eq=False)
class BuildingVerdict:
    """`floors` holds those that are judged, by name and from the lowest up."""

    plan: Plan
    floors: dict[str, Assessment]

    @property
    def missed(self) -> list[str]:
        return [name for name, assessment in self.floors.items() if assessment.missed]

    @property
    def passed(self) -> bool | None:
        """None if no floor has a requirement."""
        stated = any(assessment.passed is not None for assessment in self.floors.values())
        return not self.missed if stated else None


def judged_floors(plan: Plan) -> list[Plan]:
    return [floor for floor in floors_of(plan) if floor.storey.judged]


def in_turn(floors: Sequence[Plan], job: Job) -> Iterator[tuple[Plan, Job]]:
    """Each with its share of the job."""
    for number, floor in enumerate(floors):
        yield floor, job.part(number / len(floors), (number + 1) / len(floors), floor.storey.name)


def assess_building(
    plan: Plan, job: Job | None = None, all_losses: bool = False
) -> BuildingVerdict:
    floors = in_turn(judged_floors(plan), job or Job())
    found = {floor.storey.name: assess_plan(floor, part, all_losses) for floor, part in floors}
    return BuildingVerdict(plan, found)


def place_building(
    plan: Plan, place: Callable[..., Proposal], job: Job, keeps_anchors: bool = False
) -> tuple[BuildingVerdict, dict[str, tuple[str, ...]]]:
    """`place(floor, job=…)` on each judged floor; also by floor why its target is missed.

    A floor counts on the floors before it, and not on anchors that are yet to move. One that a
    later floor then spoils is placed again.
    """
    shown, proposals = plan.storey.name, dict[str, Proposal]()
    waiting = [floor for floor in judged_floors(plan) if not floor_of(floor).area.is_empty]
    if not waiting:
        raise InputError("The building has no floor on which tags are to be located.")
    moving = {a.name for f in waiting for a in f.anchors if a not in staying_anchors(f)}
    for number in range(1 if keeps_anchors else _ROUNDS):
        step = job.part(1 - 0.2**number, 1 - 0.2 ** (number + 1))
        for floor, part in in_turn(waiting, step.part(0, 0.9)):
            name = floor.storey.name
            plan = on_floor(plan, name)
            moving -= {anchor.name for anchor in plan.anchors}
            try:
                found = place(with_others_off(plan, () if keeps_anchors else moving), job=part)
            except InputError as error:
                raise InputError(f"{name}: {error}") from None
            proposals[name], plan = found, replace(found.plan, other_floors=plan.other_floors)
        verdict = assess_building(on_floor(plan, shown), step.part(0.9, 1))
        missed = [name for name in verdict.missed if name in proposals]
        spoilt = [name for name in missed if proposals[name].after.passed]
        if not (waiting := [on_floor(plan, name) for name in spoilt]):
            break
    reasons = {name: proposals[name].unmet_reasons for name in missed}
    return verdict, reasons | dict.fromkeys(spoilt, ("The other floors' anchors spoil its fixes.",))
