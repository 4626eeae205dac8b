"""The bill of materials, at the user's prices."""

import itertools
import math
from collections import Counter
from typing import NamedTuple

from anchorplan.formats.tables import write_table
from anchorplan.network.cables import Cables
from anchorplan.network.mounts import mounts_of
from anchorplan.plan.building.floors import floors_of
from anchorplan.plan.document import Plan
from anchorplan.plan.presets import hardware_presets
from anchorplan.storage import PathLike


class Line(NamedTuple):
    part: str
    quantity: int
    unit: str
    price: float | None

    @property
    def amount(self) -> float | None:
        return None if self.price is None else round(self.quantity * self.price, 2)


def bill_of(plan: Plan, cables: Cables) -> list[Line]:
    """For all floors."""
    prices, preset = plan.network.prices, hardware_presets().get(plan.radio.preset)
    floors = floors_of(plan)
    anchors = [anchor for floor in floors for anchor in floor.active_anchors]
    mounts = {name: mount for floor in floors for name, mount in mounts_of(floor).items()}
    trays = [tray for floor in floors for tray in floor.trays]
    anchor = f"Anchor: {preset.label}" if preset else "Anchor"
    pieces = Counter(
        [
            *((anchor + ", directional antenna" * bool(a.antenna), prices.anchor) for a in anchors),
            *sorted(
                (f"{mounts[a.name].capitalize()} mount", getattr(prices, f"{mounts[a.name]}_mount"))
                for a in anchors
            ),
            *(
                (f"PoE switch, {s.ports} ports, {s.budget_w:g} W", prices.switch)
                for s in plan.building_switches
            ),
        ]
    )
    tray_m = sum(math.dist(*ends) for t in trays for ends in itertools.pairwise(t.points))
    cable_m = sum(run.length_m for run in cables.runs)
    lines = [Line(part, count, "", price) for (part, price), count in pieces.items()] + [
        Line("Network cable", math.ceil(round(cable_m, 3)), "m", prices.cable_per_m),
        Line("Cable tray", math.ceil(round(tray_m, 3)), "m", prices.tray_per_m),
        Line("Tag", plan.network.tags.count, "", prices.tag),
        Line("Resting tag", sum(len(floor.active_agents) for floor in floors), "", prices.tag),
    ]
    return [line for line in lines if line.quantity]


def total_of(bill: list[Line]) -> tuple[str, float | None]:
    """Its label says so where prices are missing."""
    amounts = [line.amount for line in bill if line.amount is not None]
    label = "Total of the priced parts" if 0 < len(amounts) < len(bill) else "Total"
    return label, round(sum(amounts), 2) if amounts else None


def bill_header(plan: Plan) -> list[str]:
    currency = plan.network.prices.currency.strip()
    return [
        "Part",
        "Quantity",
        *(f"{t} ({currency})" if currency else t for t in ("Price", "Amount")),
    ]


def bill_rows(bill: list[Line]) -> list[list[str]]:
    """Under `bill_header`, as text."""

    def money(value: float | None) -> str:
        return "–" if value is None else f"{value:,.2f}"

    label, total = total_of(bill)
    rows = [
        [line.part, f"{line.quantity:,} {line.unit}".strip(), money(line.price), money(line.amount)]
        for line in bill
    ]
    return rows + [[label, "", "", money(total)]] * (total is not None)


def write_bill(plan: Plan, cables: Cables, path: PathLike) -> None:
    bill, (part, quantity, *money) = bill_of(plan, cables), bill_header(plan)
    label, total = total_of(bill)
    rows = [*((*line, line.amount) for line in bill), (label, None, None, None, total)]
    write_table(path, [part, quantity, "Unit", *money], rows)
