"""Which port feeds each anchor, over how much cable, and whether the switches can power them."""

import itertools
import math
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from anchorplan.network.cable_routes import CableRoutes
from anchorplan.network.findings import Finding, Judged, about
from anchorplan.plan.building.floors import floors_of, on_every_floor
from anchorplan.plan.document import Plan
from anchorplan.plan.items import Node, Switch
from anchorplan.plan.lengths import LengthUnit, counted, format_length

# IEEE 802.3: by PoE class, the watts that a switch reserves.
RESERVED_W = {0: 15.4, 1: 4.0, 2: 7.0, 3: 15.4, 4: 30.0, 6: 60.0}
# Makes a run over the limit the last resort.
_TOO_LONG_M = 1e6
# A switch on another floor is the last but one.
_OTHER_FLOOR_M = 1e3


@dataclass(frozen=True, eq=False)
class Run:
    """`length_m` is the cable to cut: the route, rises and drops, spare and slack."""

    anchor: Node
    switch: Switch
    port: int
    route: np.ndarray
    length_m: float
    too_long: bool


@dataclass(frozen=True)
class SwitchLoad:
    switch: Switch
    ports_used: int
    reserved_w: float

    @property
    def over_budget(self) -> bool:
        return self.reserved_w > self.switch.budget_w + 1e-9


@dataclass(frozen=True, kw_only=True)
class Cables(Judged):
    runs: tuple[Run, ...] = ()
    loads: tuple[SwitchLoad, ...] = ()


def cables_of(plan: Plan, unit: LengthUnit = "m") -> Cables:
    """Of all floors. `unit` is that of the wording."""
    floors, cabling = floors_of(plan), plan.network.cabling
    anchors = tuple(anchor for floor in floors for anchor in floor.active_anchors)
    switches = tuple(switch for floor in floors for switch in floor.switches)
    if not switches or not anchors:
        lacking = "anchors" if switches else "switches"
        return Cables(summary=f"The plan has no {lacking}.", judged=False)
    bases_m = np.array([floor.storey.elevation_m for floor in floors for _ in floor.switches])
    routes: list[tuple[CableRoutes, int]] = []
    parts_m, elsewhere = [], []
    for floor in (floor for floor in floors if floor.active_anchors):
        floor = replace(floor, switches=switches)
        own = CableRoutes(floor, np.array([anchor.position for anchor in floor.active_anchors]))
        routes += [(own, n) for n in range(len(floor.active_anchors))]
        parts_m.append(own.lengths_m + _rises_m(floor, bases_m - floor.storey.elevation_m))
        elsewhere += [bases_m != floor.storey.elevation_m] * len(floor.active_anchors)
    lengths_m, other_floor = np.hstack(parts_m), np.transpose(elsewhere)
    lengths_m = lengths_m * (1 + cabling.spare) + cabling.slack_m
    # From here on the floors do not matter.
    plan = replace(plan, anchors=anchors, switches=switches, other_floors=())
    too_long = lengths_m > cabling.max_run_m + 1e-6
    feeding = _assigned(plan, lengths_m + _TOO_LONG_M * too_long + _OTHER_FLOOR_M * other_floor)
    runs = tuple(
        Run(
            anchor,
            switches[s],
            port,
            routes[n][0].route(s, routes[n][1]),
            float(lengths_m[s, n]),
            bool(too_long[s, n]),
        )
        for n, (anchor, s, port) in enumerate(
            zip(anchors, feeding, _ports(plan, feeding), strict=True)
        )
    )
    loads = tuple(
        SwitchLoad(switch, used := feeding.count(s), used * RESERVED_W[cabling.poe_class])
        for s, switch in enumerate(switches)
    )
    cut_m = [run.length_m for run in runs]
    total, longest = (
        format_length(math.ceil(round(m, 3)), unit, 0) for m in (sum(cut_m), max(cut_m))
    )
    summary = (
        f"{counted(len(runs), 'run')} from {counted(len(switches), 'switch')} "
        f"take {total} of cable; the longest takes {longest}."
    )
    rising = [anchor.name for n, anchor in enumerate(anchors) if other_floor[feeding[n], n]]
    text = "Fed from another floor, by a riser that is taken to be at the switch: {}."
    findings = (*_findings(plan, runs, loads, unit), *about(rising, text))
    return Cables(summary=summary, findings=findings, runs=runs, loads=loads)


def with_fixed_ports(plan: Plan) -> Plan:
    """Each anchor keeps the switch and port that it has now, whatever is edited later."""
    runs = {run.anchor.name: run for run in cables_of(plan).runs}

    def fixed(anchor: Node) -> Node:
        run = runs.get(anchor.name)
        return replace(anchor, switch=run.switch.name, port=run.port) if run else anchor

    return on_every_floor(
        plan, lambda floor: replace(floor, anchors=tuple(map(fixed, floor.anchors)))
    )


def _rises_m(plan: Plan, bases_m: np.ndarray) -> np.ndarray | float:
    """(switch, anchor), for switches on floors `bases_m` above this one. A flat plan has none."""
    if plan.heights is None:
        return 0.0
    own_m = plan.network.cabling.height_m
    run_m = plan.ceiling_m if own_m is None else own_m
    up_m = abs(run_m - bases_m - [switch.height_m for switch in plan.switches])
    return up_m[:, None] + [abs(run_m - plan.height_of(a)) for a in plan.active_anchors]


def _assigned(plan: Plan, costs: np.ndarray) -> list[int]:
    """Each anchor's switch: its own, or else by the least cable that ports and power allow.

    Anchors for which no switch has room go to the nearest, which is then flagged.
    """
    numbers = {switch.name: s for s, switch in enumerate(plan.switches)}
    feeding = np.array([numbers.get(anchor.switch, -1) for anchor in plan.active_anchors])
    free, watts = np.flatnonzero(feeding < 0), RESERVED_W[plan.network.cabling.poe_class]
    fed = [min(s.ports, math.floor(s.budget_w / watts + 1e-9)) for s in plan.switches]
    room = np.clip(fed - np.bincount(feeding[feeding >= 0], minlength=len(fed)), 0, len(free))
    sockets = np.repeat(np.arange(len(fed)), room)
    feeding[free] = costs[:, free].argmin(axis=0)
    if (np.bincount(feeding[free], minlength=len(fed)) > room).any():
        from scipy.optimize import linear_sum_assignment

        served, socket = linear_sum_assignment(costs[np.ix_(sockets, free)].T)
        feeding[free[served]] = sockets[socket]
    return feeding.tolist()


def _ports(plan: Plan, feeding: list[int]) -> list[int]:
    pairs = list(zip(plan.active_anchors, feeding, strict=True))
    given = [a.port if a.switch in ("", plan.switches[s].name) else None for a, s in pairs]
    taken = set(zip(feeding, given, strict=True))
    counters = [itertools.count(1) for _ in plan.switches]
    return [
        port or next(free for free in counters[s] if (s, free) not in taken)
        for s, port in zip(feeding, given, strict=True)
    ]


def _findings(
    plan: Plan, runs: tuple[Run, ...], loads: tuple[SwitchLoad, ...], unit: LengthUnit
) -> tuple[Finding, ...]:
    limit = format_length(plan.network.cabling.max_run_m, unit, 0)
    findings = [
        Finding(
            f"The run from {run.switch.name} to {run.anchor.name} takes "
            f"{format_length(run.length_m, unit, 1)}, over the limit of {limit}.",
            True,
            (run.anchor.name,),
        )
        for run in runs
        if run.too_long
    ]
    for load in loads:
        switch, own = load.switch, [run for run in runs if run.switch is load.switch]
        if load.over_budget:
            text = (
                f"{switch.name} must reserve {load.reserved_w:g} W for "
                f"{counted(load.ports_used, 'anchor')}, over its budget of {switch.budget_w:g} W."
            )
            findings.append(Finding(text, True, tuple(run.anchor.name for run in own)))
        beyond = [run.anchor.name for run in own if run.port > switch.ports]
        findings += about(beyond, f"No port for {{}}: {switch.name} has {switch.ports}.", True)
        for port, count in Counter(run.port for run in own).items():
            sharing = [run.anchor.name for run in own if run.port == port] if count > 1 else []
            findings += about(sharing, f"{{}} share port {port} of {switch.name}.", True)
    lost = [run.anchor.name for run in runs if run.anchor.switch not in ("", run.switch.name)]
    findings += about(lost, "Given another switch, as theirs is not on the plan: {}.")
    if plan.heights is None:
        findings.append(Finding("The plan is flat, so the runs have no rises and drops."))
    return tuple(findings)
