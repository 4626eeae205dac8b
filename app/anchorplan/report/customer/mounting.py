"""Where each anchor goes, in terms that can be measured on site."""

from dataclasses import dataclass

from anchorplan.formats.tables import write_table
from anchorplan.geometry.misplaced import misplaced
from anchorplan.network.cables import Run
from anchorplan.network.mounts import mounts_of, rooms_of
from anchorplan.network.verdict import NetworkVerdict, judge_network
from anchorplan.plan.building.floors import floors_of
from anchorplan.plan.document import Plan
from anchorplan.plan.drawing import METRES_PER_UNIT
from anchorplan.plan.edits.identities import details_table
from anchorplan.plan.edits.reframing import customer_frame
from anchorplan.plan.items import Mount, Node
from anchorplan.plan.lengths import LengthUnit
from anchorplan.plan.values import Point
from anchorplan.report.customer.tapes import Tape, TapeFinder
from anchorplan.storage import PathLike


@dataclass(frozen=True)
class Fitting:
    """`position` is in the customer's coordinates; a flat plan has no `height_m`.

    Where a tape starts from a rack or a column, `overall` tells which, from the walls.
    `fault` says why the anchor cannot be where it is drawn.
    """

    anchor: Node
    position: Point
    height_m: float | None
    room: str
    mount: Mount
    role: str
    run: Run | None
    tapes: tuple[Tape, ...]
    overall: tuple[Tape, ...]
    fault: str


def fittings_of(network: NetworkVerdict) -> list[Fitting]:
    """One for each anchor that is switched on."""
    plan = network.plan
    near, far, frame = TapeFinder(plan), TapeFinder(plan, walls_only=True), customer_frame(plan)
    mounts, rooms, faults = mounts_of(plan), rooms_of(plan), misplaced(plan, plan.active_anchors)
    roles = {clock.anchor.name: clock.role for clock in network.synchronisation.clocks}
    runs = {run.anchor.name: run for run in network.cables.runs}

    def fitting(anchor: Node) -> Fitting:
        name, tapes = anchor.name, near.tapes_from(anchor.position)
        return Fitting(
            anchor,
            tuple(frame.to_drawing_m(anchor.position).tolist()),
            plan.height_of(anchor) if plan.heights else None,
            rooms[name],
            mounts[name],
            roles.get(name, anchor.role or ""),
            runs.get(name),
            tapes,
            far.tapes_from(anchor.position) if any(t.thing != "wall" for t in tapes) else (),
            faults.get(name, ""),
        )

    return [fitting(anchor) for anchor in plan.active_anchors]


def write_mounting_table(
    plan: Plan, path: PathLike, unit: LengthUnit, all_floors: bool = True
) -> None:
    """The mounting sheet for a spreadsheet."""

    def number(metres: float | None) -> float | None:
        return None if metres is None else round(metres / METRES_PER_UNIT[unit], 3)

    def cells(floor: Plan, fitting: Fitting, details: dict[str, str]) -> dict[str, object]:
        row: dict[str, object] = {"anchor": fitting.anchor.name}
        row |= {"floor": floor.storey.name} if floor.other_floors else {}
        places = zip(("x", "y", "height"), (*fitting.position, fitting.height_m), strict=True)
        row |= {f"{key}_{unit}": number(metres) for key, metres in places}
        for n, tape in enumerate((*fitting.tapes, None, None)[:2], 1):
            row[f"wall_{n}"], row[f"side_{n}"] = (tape.wall, tape.target) if tape else (None, None)
            row[f"tape_{n}_{unit}"] = tape and number(tape.length_m)
        row |= {"room": fitting.room, "mount": fitting.mount, "role": fitting.role}
        if run := fitting.run:
            row |= {"switch": run.switch.name, "port": run.port}
            row[f"cable_{unit}"] = round(run.length_m / METRES_PER_UNIT[unit], 1)
        return row | {heading: text for heading, text in details.items() if not row.get(heading)}

    network, floors = judge_network(plan), floors_of(plan) if all_floors else [plan]
    fittings = [(floor, each) for floor in floors for each in fittings_of(network.on_floor(floor))]
    headings, details = details_table([fitting.anchor for _, fitting in fittings])
    rows = [
        cells(*fitting, dict(zip(headings, own, strict=True)))
        for fitting, own in zip(fittings, details, strict=True)
    ]
    write_table(path, list(rows[0]) if rows else ["anchor"], [list(row.values()) for row in rows])
