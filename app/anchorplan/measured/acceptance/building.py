"""The acceptance test of a building: each floor by its own points."""

from dataclasses import dataclass

import numpy as np

from anchorplan.errors import InputError
from anchorplan.jobs import Job
from anchorplan.measured.acceptance.comparison import Comparison, compare, pooled_m
from anchorplan.plan.building.floors import floors_of
from anchorplan.plan.document import Plan
from anchorplan.plan.edits.acceptance_edits import points_of_spots


@dataclass(frozen=True, eq=False)
class BuildingComparison:
    """`floors` are by name. The `untested` ones are judged, and have no readings."""

    plan: Plan
    floors: dict[str, Comparison]
    untested: tuple[str, ...]

    @property
    def passed(self) -> bool | None:
        """None while a floor is untested or has no verdict, unless another fails."""
        verdicts = [each.passed for each in self.floors.values() if each.plan.storey.judged]
        complete = verdicts and not self.untested and None not in verdicts
        return False if False in verdicts else True if complete else None

    @property
    def fix_count(self) -> int:
        return sum(each.fix_count for each in self.floors.values())

    def percentile_m(self, percent: float) -> float:
        errors_m = [each.counted.error_m for each in self.floors.values()]
        return pooled_m(np.concatenate(errors_m), percent)


def compare_building(plan: Plan, job: Job) -> BuildingComparison:
    floors, found = floors_of(plan), {}
    tested = [floor for floor in floors if any(points_of_spots(floor).values())]
    if not tested:
        raise InputError("No floor has a test point with the name of a logged spot.")
    for number, floor in enumerate(tested):
        try:
            part = job.part(number / len(tested), (number + 1) / len(tested))
            found[floor.storey.name] = compare(floor, part)
        except InputError as error:
            raise InputError(f"{floor.storey.name}: {error}") from None
    judged = (floor.storey.name for floor in floors if floor.storey.judged)
    return BuildingComparison(plan, found, tuple(name for name in judged if name not in found))
