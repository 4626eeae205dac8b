"""Time, air and cables, judged together."""

from dataclasses import dataclass, replace

from anchorplan.network.air_time import AirTime, air_time_of
from anchorplan.network.cables import Cables, cables_of
from anchorplan.network.findings import Finding, Judged
from anchorplan.network.synchronisation import Synchronisation, synchronisation_of
from anchorplan.plan.building.floors import alone
from anchorplan.plan.document import Plan
from anchorplan.plan.edits import with_path
from anchorplan.plan.lengths import LengthUnit


@dataclass(frozen=True)
class NetworkVerdict:
    """Of all floors."""

    plan: Plan
    synchronisation: Synchronisation
    air_time: AirTime
    cables: Cables

    @property
    def parts(self) -> dict[str, Judged]:
        return {
            "Synchronisation": self.synchronisation,
            "Air time": self.air_time,
            "Cables": self.cables,
        }

    @property
    def passed(self) -> bool | None:
        """None if no part is judged."""
        judged = [part.passed for part in self.parts.values() if part.judged]
        return all(judged) if judged else None

    @property
    def headline(self) -> str:
        def those(passed: bool | None) -> str:
            return ", ".join(n.lower() for n, part in self.parts.items() if part.passed is passed)

        leads = {False: "Fail", True: "Pass", None: "Not judged"}
        return " ".join(f"{lead}: {those(key)}." for key, lead in leads.items() if those(key))

    def on_floor(self, floor: Plan) -> "NetworkVerdict":
        """What concerns one floor's anchors and switches. The summaries stay the building's."""
        if not floor.other_floors:
            return self
        names, sync, cables = {a.name for a in floor.anchors}, self.synchronisation, self.cables

        def own(part: Judged) -> tuple[Finding, ...]:
            return tuple(f for f in part.findings if not f.anchors or names & set(f.anchors))

        sync = replace(
            sync,
            findings=own(sync),
            clocks=tuple(clock for clock in sync.clocks if clock.anchor.name in names),
            unsynchronised=tuple(anchor for anchor in sync.unsynchronised if anchor.name in names),
        )
        cables = replace(
            cables,
            findings=own(cables),
            runs=tuple(run for run in cables.runs if run.anchor.name in names),
            loads=tuple(load for load in cables.loads if load.switch in floor.switches),
        )
        sync, cables = (
            replace(sync, summary=f"In the building: {sync.summary}") if sync.judged else sync,
            replace(cables, summary=f"In the building: {cables.summary}")
            if cables.judged
            else cables,
        )
        # Tags belong to no floor, and so to no floor's bill.
        plan = with_path(alone(floor), "network.tags.count", 0)
        return NetworkVerdict(plan, sync, self.air_time, cables)


def judge_network(plan: Plan, unit: LengthUnit = "m") -> NetworkVerdict:
    return NetworkVerdict(plan, synchronisation_of(plan), air_time_of(plan), cables_of(plan, unit))


def result_word(part: Judged) -> str:
    return {True: "Pass", False: "Fail", None: "Not judged"}[part.passed]
