"""The report's chapters on the network and on what to order."""

from dataclasses import replace

import numpy as np

from anchorplan.network.air_time import traffic_rows
from anchorplan.network.bill import bill_header, bill_of, bill_rows
from anchorplan.network.findings import duplicate_ids
from anchorplan.network.verdict import NetworkVerdict, result_word
from anchorplan.plan.building.floors import floors_of
from anchorplan.plan.document import Plan
from anchorplan.presentation import plan_colours as colours
from anchorplan.report.customer.chapters import PlanChapters
from anchorplan.report.customer.table import Table
from anchorplan.report.map_panel import MapPanel, Marking
from anchorplan.report.markings import OTHER_FLOOR
from anchorplan.report.page.legends import Symbol
from anchorplan.report.page.plan_drawing import Spot

_SWITCH = Symbol("Switch", colours.SWITCH_COLOUR, "diamond")
_RISER = Symbol("Riser to another floor", colours.SWITCH_COLOUR, "ring")
_ROLES = {
    "master": Symbol("Master", colours.domain_colour(1), "diamond"),
    "relay": Symbol("Relay", colours.domain_colour(1), "ring"),
}
_UNSYNCHRONISED = Symbol("Not synchronised", "#000000", "cross")
_LISTED_FINDINGS = 12


def network_chapter(chapters: PlanChapters, network: NetworkVerdict) -> None:
    if not any(anchor.enabled for anchor in network.plan.building_anchors):
        return
    rows = []
    for name, part in network.parts.items():
        said = [finding.line for finding in part.findings]
        said[_LISTED_FINDINGS:] = [f"And {len(said[_LISTED_FINDINGS:])} more."] * bool(
            said[_LISTED_FINDINGS:]
        )
        if part is network.air_time and (traffic := network.air_time.traffic):
            said[:0] = map(": ".join, traffic_rows(network.plan, traffic))
        rows.append((name, result_word(part), "\n".join([part.summary, *said])))
    note = " ".join(finding.text for finding in duplicate_ids(network.plan.building_anchors))
    chapters.headed_table("The network", Table(("Part", "Result", ""), rows, (), (1,), note))


def network_maps(chapters: PlanChapters, network: NetworkVerdict) -> None:
    """Of one floor."""
    if network.synchronisation.clocks:
        intro = "Each line carries the time from a master, through relays, to an anchor."
        chapters.headed_map("Keeping time", intro, _time_map(chapters, network), 1)
    if network.cables.runs or network.cables.loads:
        _cables(chapters, network)


def bill_chapter(chapters: PlanChapters, network: NetworkVerdict) -> None:
    plan = network.plan
    if rows := bill_rows(bill_of(plan, network.cables)):
        spare = ", ".join(anchor.name for anchor in plan.building_anchors if not anchor.enabled)
        note = spare and f"Switched off and not counted: {spare}."
        table = Table(bill_header(plan), rows, numbers=(1, 2, 3), note=note)
        chapters.headed_table("Bill of materials", table)
    if rows and plan.other_floors:
        floors = [network.on_floor(floor) for floor in reversed(floors_of(plan))]
        counts = [
            (
                own.plan.storey.name,
                str(len(own.plan.active_anchors)),
                str(len(own.plan.switches)),
                f"{sum(run.length_m for run in own.cables.runs):,.0f} m"
                if own.cables.runs
                else "–",
            )
            for own in floors
        ]
        chapters.pages.table(Table(("Floor", "Anchors", "Switches", "Cable"), counts, (1, 2, 3)))


def bare_map(chapters: PlanChapters) -> MapPanel:
    """The building and the anchors to mount, without the outlines of areas."""
    plan = chapters.plan
    shaping = tuple(zone for zone in plan.zones if zone.kind != "area")
    plan = replace(plan, anchors=plan.active_anchors, zones=shaping)
    return replace(chapters.map_of(None), plan=plan)


def switch_spots(plan: Plan) -> list[Spot]:
    return [Spot(s.name, s.position, _SWITCH, _SWITCH.colour) for s in plan.switches]


def _time_map(chapters: PlanChapters, network: NetworkVerdict) -> MapPanel:
    sync, lines = network.synchronisation, dict[Symbol, list[np.ndarray]]()
    for clock in sync.clocks:
        colour = colours.domain_colour(clock.domain)
        label = f"Time domain {clock.domain}{', blocked link' * clock.blocked}"
        if clock.source and clock.from_other_floor:
            link = np.array([clock.source.position, clock.anchor.position])
            symbol = Symbol(f"Time domain {clock.domain}, from another floor", colour, "dotted")
            lines.setdefault(symbol, []).append(link)
        elif clock.source:
            link = np.array([clock.source.position, clock.anchor.position])
            lines.setdefault(
                Symbol(label, colour, "dashed" if clock.blocked else "line"), []
            ).append(link)
    spots = [Spot("", c.anchor.position, _ROLES[c.role]) for c in sync.clocks if c.role in _ROLES]
    sources = {c.source.name: c.source for c in sync.clocks if c.source and c.from_other_floor}
    spots += [Spot(name, source.position, OTHER_FLOOR) for name, source in sources.items()]
    spots += [Spot("", anchor.position, _UNSYNCHRONISED) for anchor in sync.unsynchronised]
    return replace(
        bare_map(chapters), markings=[Marking(*each) for each in lines.items()], spots=spots
    )


def _cables(chapters: PlanChapters, network: NetworkVerdict) -> None:
    plan, runs = network.plan, network.cables.runs
    trays = [np.array(tray.points) for tray in plan.trays]
    markings = [
        Marking(Symbol("Tray", colours.TRAY_COLOUR, "dotted"), trays),
        Marking(Symbol("Cable", colours.CABLE_COLOUR), [r.route for r in runs if not r.too_long]),
        Marking(
            Symbol("Run over the limit", colours.FAULT_COLOUR),
            [r.route for r in runs if r.too_long],
        ),
    ]
    rows = [
        (
            load.switch.name,
            *chapters.coordinates(chapters.handed_out(load.switch.position)),
            chapters.length(load.switch.height_m),
            f"{load.ports_used} of {load.switch.ports}",
            f"{load.reserved_w:g} of {load.switch.budget_w:g} W",
        )
        for load in network.cables.loads
    ]
    table = Table(("Switch", *chapters.axes, "Height", "Ports", "Power"), rows, range(1, 6))
    intro = "Runs follow the trays, else the walls. Their lengths include rises, drops and slack."
    panel = replace(bare_map(chapters), markings=markings, spots=switch_spots(plan))
    risers = {run.switch for run in runs} - set(plan.switches)
    named = sorted(risers, key=lambda switch: switch.name)
    panel = replace(
        panel, spots=[*panel.spots, *(Spot(f"To {s.name}", s.position, _RISER) for s in named)]
    )
    chapters.headed_map("Cables", intro, panel, chapters.pages.table_start(table))
    chapters.pages.table(table)
