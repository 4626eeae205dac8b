"""Edits to any items of a plan. Each takes a plan and returns a new one."""

import math
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any, Literal, NamedTuple, get_args

from anchorplan.errors import InputError
from anchorplan.plan.building.floors import on_every_floor
from anchorplan.plan.document import Plan
from anchorplan.plan.items import Node, Route, Switch, Wall, Zone, device_key
from anchorplan.plan.names import fresh_names, unique_name
from anchorplan.plan.values import Point

Kind = Literal["walls", "anchors", "agents", "zones", "routes", "switches", "trays"]
Item = Wall | Node | Zone | Route | Switch
PointMap = Callable[[Point], Point]

KINDS: tuple[Kind, ...] = get_args(Kind)
PREFIXES: dict[Kind, str] = dict(zip(KINDS, (*"WATZR", "SW", "Tray "), strict=True))
_MAX_REPEATED_ITEMS = 10_000


class Ref(NamedTuple):
    """Names one item. Names are unique within a kind."""

    kind: Kind
    name: str


def all_refs(plan: Plan) -> list[Ref]:
    return [Ref(kind, item.name) for kind in KINDS for item in getattr(plan, kind)]


def names_in(refs: Iterable[Ref], kind: Kind) -> set[str]:
    return {ref.name for ref in refs if ref.kind == kind}


def items_of(plan: Plan, refs: Collection[Ref], kinds: Iterable[Kind] = KINDS) -> list[Any]:
    """The named items, in the plan's order."""
    wanted = {kind: names for kind in kinds if (names := names_in(refs, kind))}
    return [item for kind in wanted for item in getattr(plan, kind) if item.name in wanted[kind]]


def points_of(item: Item) -> tuple[Point, ...]:
    if isinstance(item, Wall):
        return item.start, item.end
    if isinstance(item, Node | Switch):
        return (item.position,)
    return item.points if isinstance(item, Route) else sum(item.holes, item.outline)


def centre_of(items: Iterable[Item]) -> Point:
    xs, ys = zip(*(point for item in items for point in points_of(item)), strict=True)
    return (min(xs) + max(xs)) / 2, (min(ys) + max(ys)) / 2


def tidy(point: Iterable[float]) -> Point:
    """Rounded to a nanometre, so that sums such as 0.1 + 0.2 meet and files stay readable."""
    x, y = point
    return round(float(x), 9) + 0.0, round(float(y), 9) + 0.0


def taken_names(plan: Plan, kind: Kind) -> set[str]:
    """Names in use, and those that measured rows still refer to: a new item must not get them."""
    rows = plan.sinr_table.rows if plan.sinr_table else ()
    taken = {item.name for item in getattr(plan, kind)}
    if kind == "walls":
        return taken | {name for row in rows for name in row.walls}
    if kind in ("anchors", "agents"):
        taken |= node_names(plan) | {row.anchor for row in rows}
        taken |= {*plan.acceptance.matches.values()}
    if kind == "switches":
        taken |= {switch.name for switch in plan.building_switches}
    return taken


def node_names(plan: Plan) -> set[str]:
    """Of the anchors and agents on all floors."""
    others = (node for other in plan.other_floors for node in other.anchors + other.agents)
    return {node.name for node in (*plan.anchors, *plan.agents, *others)}


def add(plan: Plan, kind: Kind, items: Iterable[Item], prefix: str = "") -> Plan:
    """Append items. One whose name is empty or taken gets a new one."""
    taken = taken_names(plan, kind)
    series: dict[str, Iterator[str]] = {}
    added = []
    for item in items:
        name = item.name or f"{prefix or PREFIXES[kind]}1"
        if name in taken and (numbered := re.fullmatch(r"(\D+)\d+", name)):
            name = next(series.setdefault(numbered[1], fresh_names(numbered[1], taken)))
        elif name in taken:
            name = unique_name(re.sub(r" \(\d+\)$", "", name), taken)
        taken.add(name)
        added.append(replace(item, name=name))
    return with_items(plan, kind, (*getattr(plan, kind), *added)) if added else plan


def added_refs(before: Plan, after: Plan) -> set[Ref]:
    return set(all_refs(after)) - set(all_refs(before))


def with_items(plan: Plan, kind: Kind, items: Iterable[Item]) -> Plan:
    changes: dict[str, Any] = {kind: tuple(items)}
    return replace(plan, **changes)


def change(plan: Plan, refs: Collection[Ref], edit: Callable[[Any], Item]) -> Plan:
    """Pass each named item through `edit`."""
    for kind in KINDS:
        if names := names_in(refs, kind):
            items = (edit(item) if item.name in names else item for item in getattr(plan, kind))
            plan = with_items(plan, kind, items)
    return plan


def unlocked(plan: Plan, refs: Collection[Ref]) -> set[Ref]:
    kinds: tuple[Kind, ...] = ("anchors", "agents")
    return set(refs) - {
        Ref(kind, node.name) for kind in kinds for node in getattr(plan, kind) if node.locked
    }


def delete(plan: Plan, refs: Collection[Ref]) -> Plan:
    for kind in KINDS:
        if names := names_in(refs, kind):
            kept = (item for item in getattr(plan, kind) if item.name not in names)
            plan = with_items(plan, kind, kept)
    return with_switch_names(plan, dict.fromkeys(names_in(refs, "switches"), ""))


def with_switch_names(plan: Plan, successors: Mapping[str, str]) -> Plan:
    """Anchors follow their switch to its new name; "" frees them of switch and port."""

    def follow(anchor: Node) -> Node:
        name = successors[anchor.switch]
        return replace(anchor, switch=name, port=anchor.port if name else None)

    def on_floor(floor: Plan) -> Plan:
        refs = [Ref("anchors", each.name) for each in floor.anchors if each.switch in successors]
        return change(floor, refs, follow)

    return on_every_floor(plan, on_floor) if successors else plan


def mapped(item: Item, to: PointMap, turn_deg: float = 0.0) -> Item:
    """The item with every point passed through `to`, and its antenna turned."""
    if isinstance(item, Wall):
        return replace(item, start=to(item.start), end=to(item.end))
    if isinstance(item, Route):
        return replace(item, points=tuple(map(to, item.points)))
    if isinstance(item, Zone):
        holes = tuple(tuple(map(to, hole)) for hole in item.holes)
        return replace(item, outline=tuple(map(to, item.outline)), holes=holes)
    if isinstance(item, Switch):
        return replace(item, position=to(item.position))
    antenna = item.antenna
    if antenna and turn_deg:
        antenna = replace(antenna, heading_deg=(antenna.heading_deg + turn_deg) % 360)
    return replace(item, position=to(item.position), antenna=antenna)


def shift_by(offset: Point) -> PointMap:
    return lambda point: tidy((point[0] + offset[0], point[1] + offset[1]))


def move(plan: Plan, refs: Collection[Ref], offset: Point) -> Plan:
    return change(plan, refs, lambda item: mapped(item, shift_by(offset)))


def rotate(plan: Plan, refs: Collection[Ref], angle_deg: float) -> Plan:
    """Turn the items anticlockwise about their common centre."""
    items = items_of(plan, refs)
    if not items:
        return plan
    centre = complex(*centre_of(items))
    turn = complex(math.cos(math.radians(angle_deg)), math.sin(math.radians(angle_deg)))

    def turned(point: Point) -> Point:
        place = centre + (complex(*point) - centre) * turn
        return tidy((place.real, place.imag))

    return change(plan, refs, lambda item: mapped(item, turned, angle_deg))


def extract(plan: Plan, refs: Collection[Ref]) -> Plan:
    """A plan of only these items and their materials, as the clipboard holds it."""
    part = Plan()
    for kind in KINDS:
        part = with_items(part, kind, items_of(plan, refs, [kind]))
    used = {wall.material for wall in part.walls}
    return replace(part, materials={name: plan.materials[name] for name in sorted(used)})


def paste(plan: Plan, part: Plan, offsets: Collection[Point]) -> Plan:
    """Add a copy of the part's items at each offset. The plan's own materials win."""
    missing = {name: part.materials[name] for name in part.materials if name not in plan.materials}
    if missing:
        plan = replace(plan, materials={**plan.materials, **missing})
    for kind in KINDS:
        originals = getattr(part, kind)
        copies = [mapped(item, shift_by(offset)) for offset in offsets for item in originals]
        plan = add(
            plan, kind, _as_copies(plan, part, copies) if kind in ("anchors", "agents") else copies
        )
    return plan


def _as_copies(plan: Plan, part: Plan, nodes: list[Any]) -> Iterator[Node]:
    """A node that was cut is the same device; a copy is another, which is yet to be mounted."""
    present = plan.building_anchors + plan.agents
    devices = {device_key(node.device_id) or node.name for node in present}
    switches = {switch.name for switch in plan.building_switches + part.switches}
    for node in nodes:
        device = device_key(node.device_id) or node.name
        if device in devices:
            node = replace(node, device_id="", role=None, status="planned", switch="", extra=())
            node = replace(node, range_offset_m=0.0)
        devices.add(device)
        cabling = {} if node.switch in switches else {"switch": "", "port": None}
        yield replace(node, locked=False, **cabling)


def check_copies(part: Plan, count: int) -> None:
    if count * len(all_refs(part)) > _MAX_REPEATED_ITEMS:
        raise InputError(f"That is more than the limit of {_MAX_REPEATED_ITEMS:,} copies.")


def repeat(plan: Plan, part: Plan, columns: int, rows: int, spacing: Point) -> Plan:
    """Fill a grid with copies of the part, which itself is the first place."""
    check_copies(part, columns * rows)
    places = [(c * spacing[0], r * spacing[1]) for r in range(rows) for c in range(columns)]
    return paste(plan, part, places[1:])


def read_path(value: Any, path: str) -> Any:
    """The member at a dotted path such as "radio.pulse_ns"; None if a part on the way is."""
    for key in path.split("."):
        value = None if value is None else getattr(value, key)
    return value


def with_path(value: Any, path: str, member: Any) -> Any:
    key, _, rest = path.partition(".")
    if rest and getattr(value, key) is None:
        return value
    return replace(value, **{key: with_path(getattr(value, key), rest, member) if rest else member})
