"""Time, air and cables, judged together."""

from dataclasses import dataclass

from anchorplan.network.air_time import AirTime, air_time_of
from anchorplan.network.cables import Cables, cables_of
from anchorplan.network.findings import Judged
from anchorplan.network.synchronisation import Synchronisation, synchronisation_of
from anchorplan.plan.document import Plan
from anchorplan.plan.lengths import LengthUnit


@dataclass(frozen=True)
class NetworkVerdict:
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


def judge_network(plan: Plan, unit: LengthUnit = "m") -> NetworkVerdict:
    return NetworkVerdict(plan, synchronisation_of(plan), air_time_of(plan), cables_of(plan, unit))


def result_word(part: Judged) -> str:
    return {True: "Pass", False: "Fail", None: "Not judged"}[part.passed]
