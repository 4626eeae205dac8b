"""The cases of the paper's results section, as plans on the stand-in room."""

from dataclasses import dataclass, replace
from typing import Literal

from anchorplan.jobs import Job
from anchorplan.plan.document import Plan
from anchorplan.plan.file import load
from anchorplan.plan.settings import Measurement, Mode, Scenario
from anchorplan.solver.accuracy_map import AccuracyMap
from anchorplan.solver.engine import solve
from anchorplan.storage import RESOURCES

Part = Literal["monostatic", "cooperative", "total"]

PULSES_NS = (0.5, 1.0, 2.0)
PARTS: dict[Part, tuple[Measurement, ...]] = {
    "monostatic": ("monostatic",),
    "cooperative": ("cooperative",),
    "total": ("monostatic", "cooperative"),
}

_EXAMPLES = RESOURCES / "examples"


def room_plan(measured: bool) -> Plan:
    return load(_EXAMPLES / f"paper-{'measured' if measured else 'room'}.plan.json")


@dataclass(frozen=True)
class Case:
    """With a `part`, the case is Multipath-Coop, and agents rest where the anchors were.

    The `measured` case is the validation room with the measured SINRs of its second anchor.
    """

    anchors: int = 2
    mode: Mode = "sync"
    pulse_ns: float = 1.0
    order: int = 2
    overlap: bool = True
    line_of_sight: bool = True
    part: Part | None = None
    repeated: bool = True
    measured: bool = False

    @property
    def name(self) -> str:
        """It leaves out order 2, path overlap and line of sight, which are usual."""
        if self.measured:
            return f"validation room, A2 only, measured SINRs, {self.pulse_ns:g} ns"
        nodes = "A1 only" if self.anchors == 1 else "both anchors"
        words = [f"coop, {self.part}" if self.part else f"{nodes}, {self.mode}"]
        words.append(f"{self.pulse_ns:g} ns")
        words += [f"order {self.order}"] * (self.order != 2)
        words += ["separate paths"] * (not self.overlap)
        words += ["links counted once"] * (not self.repeated)
        return ", ".join(words + ["no line of sight"] * (not self.line_of_sight))

    def plan(self) -> Plan:
        room = room_plan(self.measured)
        scenario = Scenario(self.mode, self.order, self.overlap, line_of_sight=self.line_of_sight)
        plan = replace(room, radio=replace(room.radio, pulse_ns=self.pulse_ns))
        if self.measured:
            return replace(plan, anchors=room.anchors[1:])
        if self.part is None:
            return replace(plan, anchors=room.anchors[: self.anchors], scenario=scenario)
        agents = tuple(replace(node, name=f"T{n}") for n, node in enumerate(room.anchors, 1))
        scenario = replace(
            scenario, mode="coop", measurements=PARTS[self.part], repeated=self.repeated
        )
        return replace(plan, anchors=(), agents=agents, scenario=scenario)


MEASURED = Case(1, pulse_ns=0.5, overlap=False, measured=True)
COUNTED_ONCE = Case(part="cooperative", repeated=False)
CLOCK_CASES = {
    "One anchor": Case(1, "nsync"),
    "Two free-running anchors": Case(2, "nsync-async"),
    "Two anchors that share a clock": Case(2, "nsync"),
}
BY_ORDER_MODES: tuple[Mode, ...] = ("sync", "nsync")
CASES = tuple(
    dict.fromkeys(
        [
            *(
                Case(n, pulse_ns=p, overlap=o)
                for n in (1, 2)
                for o in (False, True)
                for p in PULSES_NS
            ),
            *(replace(case, overlap=o) for case in CLOCK_CASES.values() for o in (False, True)),
            *(Case(mode=mode, order=1) for mode in BY_ORDER_MODES),
            *(Case(mode=mode, line_of_sight=False) for mode in BY_ORDER_MODES),
            *(Case(part=part, order=1) for part in PARTS),
            *(Case(part=part, pulse_ns=pulse_ns) for pulse_ns in PULSES_NS for part in PARTS),
            COUNTED_ONCE,
            MEASURED,
        ]
    )
)

Maps = dict[Case, AccuracyMap]


def solve_cases(step_m: float | None, job: Job) -> Maps:
    count = len(CASES)
    return {
        case: solve(case.plan(), step_m, job.part(number / count, (number + 1) / count, case.name))
        for number, case in enumerate(CASES)
    }
