"""The report's chapters on the network and on what to order."""

from dataclasses import replace

import numpy as np

from anchorplan.network.air_time import traffic_rows
from anchorplan.network.bill import bill_header, bill_of, bill_rows
from anchorplan.network.findings import duplicate_ids
from anchorplan.network.verdict import NetworkVerdict, result_word
from anchorplan.plan.document import Plan
from anchorplan.presentation import plan_colours as colours
from anchorplan.report.customer.chapters import Chapters
from anchorplan.report.customer.table import Table
from anchorplan.report.map_panel import MapPanel, Marking
from anchorplan.report.page.legends import Symbol
from anchorplan.report.page.plan_drawing import Spot

_SWITCH = Symbol("Switch", colours.SWITCH_COLOUR, "diamond")
_ROLES = {
    "master": Symbol("Master", colours.domain_colour(1), "diamond"),
    "relay": Symbol("Relay", colours.domain_colour(1), "ring"),
}
_UNSYNCHRONISED = Symbol("Not synchronised", "#000000", "cross")
_LISTED_FINDINGS = 12


def network_chapter(chapters: Chapters, network: NetworkVerdict) -> None:
    if not network.plan.active_anchors:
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
    note = " ".join(finding.text for finding in duplicate_ids(network.plan.anchors))
    chapters.headed_table("The network", Table(("Part", "Result", ""), rows, (), (1,), note))
    if network.synchronisation.clocks:
        intro = "Each line carries the time from a master, through relays, to an anchor."
        chapters.headed_map("Keeping time", intro, _time_map(chapters, network), 1)
    if network.cables.runs:
        _cables(chapters, network)


def bill_chapter(chapters: Chapters, network: NetworkVerdict) -> None:
    plan = network.plan
    if rows := bill_rows(bill_of(plan, network.cables)):
        spare = ", ".join(anchor.name for anchor in plan.anchors if not anchor.enabled)
        note = spare and f"Switched off and not counted: {spare}."
        table = Table(bill_header(plan), rows, numbers=(1, 2, 3), note=note)
        chapters.headed_table("Bill of materials", table)


def bare_map(chapters: Chapters) -> MapPanel:
    """The building and the anchors to mount, without the outlines of areas."""
    plan = chapters.plan
    shaping = tuple(zone for zone in plan.zones if zone.kind != "area")
    plan = replace(plan, anchors=plan.active_anchors, zones=shaping)
    return replace(chapters.map_of(None), plan=plan)


def switch_spots(plan: Plan) -> list[Spot]:
    return [Spot(s.name, s.position, _SWITCH, _SWITCH.colour) for s in plan.switches]


def _time_map(chapters: Chapters, network: NetworkVerdict) -> MapPanel:
    sync, lines = network.synchronisation, dict[Symbol, list[np.ndarray]]()
    for clock in sync.clocks:
        colour = colours.domain_colour(clock.domain)
        label = f"Time domain {clock.domain}{', blocked link' * clock.blocked}"
        if clock.source:
            link = np.array([clock.source.position, clock.anchor.position])
            lines.setdefault(
                Symbol(label, colour, "dashed" if clock.blocked else "line"), []
            ).append(link)
    spots = [Spot("", c.anchor.position, _ROLES[c.role]) for c in sync.clocks if c.role in _ROLES]
    spots += [Spot("", anchor.position, _UNSYNCHRONISED) for anchor in sync.unsynchronised]
    return replace(
        bare_map(chapters), markings=[Marking(*each) for each in lines.items()], spots=spots
    )


def _cables(chapters: Chapters, network: NetworkVerdict) -> None:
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
    chapters.headed_map("Cables", intro, panel, chapters.pages.table_start(table))
    chapters.pages.table(table)
