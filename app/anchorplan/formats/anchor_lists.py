"""Anchor lists in and out: tables and Bitcraze YAML, in the frame of the customer's drawing."""

import itertools
import json
import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from anchorplan.errors import InputError
from anchorplan.formats import earth
from anchorplan.formats.anchor_tables import Listed, read_anchor_table
from anchorplan.formats.tables import TableAccount, write_table
from anchorplan.formats.tables.account import mendable, on_floor, quoted
from anchorplan.formats.tables.lengths import fitting_unit
from anchorplan.formats.yaml_files import MAX_YAML_MB, parse_yaml, yaml_number
from anchorplan.plan.cells import plan_bounds
from anchorplan.plan.document import Plan
from anchorplan.plan.drawing import METRES_PER_UNIT, Frame, as_point, unit_name
from anchorplan.plan.items import Node
from anchorplan.plan.names import fresh_names
from anchorplan.plan.settings import Heights
from anchorplan.plan.validation import validate
from anchorplan.plan.values import MAX_ANCHORS
from anchorplan.storage import PathLike, atomic_path, read_bytes

_YAML = (".yaml", ".yml")
# If no anchor is higher, the heights have the wrong unit.
_LOWEST_M = 0.1
# Self-surveyed anchors on the floor come out a little below it.
_ON_THE_FLOOR_M = 0.05
_HUDDLED_M = 1.5
_HIGHEST_M = 60.0
_WIDEST_SITE_M = 500.0
_CEILING_CLEARANCE_M = 0.1


@dataclass(frozen=True)
class AnchorList:
    name: str
    entries: tuple[Listed, ...]
    notes: tuple[str, ...] = ()
    account: TableAccount | None = None


def read_anchor_list(path: PathLike, floor: str | None = None) -> AnchorList:
    """Of a list that covers several floors, the one that is named, or else the ground floor."""
    name, account = Path(path).name, None
    if Path(path).suffix.lower() in _YAML:
        entries, notes = _read_bitcraze(path)
    else:
        entries, account = read_anchor_table(on_floor(path, floor))
        notes = account.warnings
    if not entries:
        raise InputError(f"{name} lists no anchors.")
    if len(entries) > MAX_ANCHORS:
        raise InputError(f"{name} lists more than the limit of {MAX_ANCHORS:,} anchors.")
    return AnchorList(name, tuple(entries), notes, account)


def _read_bitcraze(path: PathLike) -> tuple[list[Listed], tuple[str, ...]]:
    name = Path(path).name
    content = parse_yaml(read_bytes(path, MAX_YAML_MB), name)
    if not isinstance(content, dict) or not all(isinstance(v, dict) for v in content.values()):
        raise InputError(f"{name} is not an anchor list: each id must be followed by x, y and z.")
    entries = []
    for anchor, place in content.items():
        given = {key.lower(): value for key, value in place.items()}
        try:
            x, y = (yaml_number(given.get(axis), axis) for axis in "xy")
            z = yaml_number(given["z"], "z") if "z" in given else None
        except InputError as error:
            raise InputError(f"{name}, anchor {anchor}: {error}") from None
        entries.append(Listed(anchor, x, y, z))
    unused = sorted(
        {key for place in content.values() for key in place if key.lower() not in (*"xyz",)}
    )
    return entries, (f"{name}: not used: {quoted(unused)}.",) if unused else ()


def likely_unit(anchors: AnchorList, plan: Plan, frame: Frame) -> str:
    """For numbers without a unit: metres, unless another unit puts more of them in the building."""
    bare = [entry for entry in anchors.entries if not entry.in_metres]
    if not bare:
        return "m"
    places = np.array([(entry.x, entry.y) for entry in bare])
    highest = max(0 if entry.z_in_metres else entry.z or 0 for entry in bare)

    def misfit(unit: str) -> tuple[bool, bool]:
        metres = frame.to_plan(places * METRES_PER_UNIT[unit])
        if plan_bounds(plan):
            astray = bool(_outside(metres, plan, margin_share=0.5).mean() >= 0.5)
        else:
            astray = np.ptp(metres, axis=0).max() > _WIDEST_SITE_M
        return astray, highest * METRES_PER_UNIT[unit] > _HIGHEST_M

    # A unit that is too small huddles the anchors around zero, which may well be indoors.
    def huddled(unit: str) -> bool:
        return len(bare) > 1 and np.ptp(places, axis=0).max() * METRES_PER_UNIT[unit] < _HUDDLED_M

    others = (unit_name(frame.metres_per_unit) or "mm", "mm", "cm")
    return min(["m", *(unit for unit in others if not huddled(unit))], key=misfit)


def _outside(places: np.ndarray, plan: Plan, margin_share: float) -> np.ndarray:
    low, high = np.reshape(plan_bounds(plan) or (-1e9, -1e9, 1e9, 1e9), (2, 2))
    margin = margin_share * (high - low).max()
    return ((places < low - margin) | (places > high + margin)).any(axis=1)


def _height_unit(anchors: AnchorList, unit: str) -> tuple[str, str]:
    """For heights that state no unit: that of x and y, and the one that they are read in."""
    uses = anchors.account.uses if anchors.account else ()
    stated = next((use.unit for use in uses if use.key == "x"), "")
    usual = stated or ("m" if all(entry.in_metres for entry in anchors.entries) else unit)
    bare = [entry.z for entry in anchors.entries if entry.z and not entry.z_in_metres]
    if not bare or min(bare) < 0 or _LOWEST_M <= max(bare) * METRES_PER_UNIT[usual] <= _HIGHEST_M:
        return usual, usual
    # Numbers such as 412.65 are metres above the sea, not centimetres.
    smaller = ("cm", "mm") if all(value % 1 == 0 for value in bare) else ()
    return usual, fitting_unit(bare, (usual, "m", *smaller), 0.5, 12)


def _heights_m(anchors: AnchorList, plan: Plan, unit: str) -> tuple[list[float | None], list[str]]:
    """Heights above the floor, and warnings. All are kept or none, so their order stays true."""
    usual, taken = _height_unit(anchors, unit)
    heights_m = [
        entry.z and entry.z * (1.0 if entry.z_in_metres else METRES_PER_UNIT[taken])
        for entry in anchors.entries
    ]
    given = [height_m for height_m in heights_m if height_m is not None]
    lowest_m, highest_m = min(given, default=0), max(given, default=0)
    if not given or (lowest_m >= -_ON_THE_FLOOR_M and _LOWEST_M <= highest_m <= _HIGHEST_M):
        warnings = [f"The heights were read in {taken}, as {usual} does not fit."] * (
            taken != usual
        )
        if 0 in given and highest_m < 1:
            warnings.append(
                "The heights are close to 0. They were taken as heights above the floor."
            )
        return [height_m and max(height_m, 0.0) for height_m in heights_m], warnings
    has_datum = lowest_m > _HIGHEST_M or (lowest_m < 0 and (0 in given or highest_m < 1))
    if not (has_datum and 0 < highest_m - lowest_m < _HIGHEST_M / 4):
        cause = "they are all 0" if not any(given) else "some are not heights above a floor"
        return [None] * len(heights_m), [f"All heights were left out, as {cause}."]
    top_m = max((plan.heights or Heights()).anchor_m, highest_m - lowest_m)
    warning = (
        f"The heights do not count from the floor. Their differences were kept, with the highest "
        f"anchor at {top_m:g} m. Check that height."
    )
    return [None if m is None else m - highest_m + top_m for m in heights_m], [warning]


def account_of(anchors: AnchorList, unit: str) -> TableAccount | None:
    """With the units that are assumed, where `unit` is that of places without one."""
    assumed = {} if all(entry.in_metres for entry in anchors.entries) else {"x": unit, "y": unit}
    if any(entry.z is not None and not entry.z_in_metres for entry in anchors.entries):
        assumed["z"] = _height_unit(anchors, unit)[1]
    return anchors.account and anchors.account.assuming(assumed)


def with_anchor_list(
    plan: Plan, anchors: AnchorList, frame: Frame, unit: str
) -> tuple[Plan, list[str]]:
    """The plan with the listed anchors, and warnings. An anchor of the same name is moved."""
    nodes = {node.name: node for node in plan.anchors}
    unnamed = fresh_names("A", {*nodes, *(entry.name for entry in anchors.entries)})
    heights_m, doubts = _heights_m(anchors, plan, unit)
    places, warnings = [], [*anchors.notes, *doubts]
    for entry, height_m in zip(anchors.entries, heights_m, strict=True):
        unit_m = 1.0 if entry.in_metres else METRES_PER_UNIT[unit]
        places.append(as_point(frame.to_plan((entry.x * unit_m, entry.y * unit_m))))
        name = entry.name or next(unnamed)
        node = replace(nodes.get(name, Node(name, (0, 0))), position=places[-1])
        node = node if height_m is None else replace(node, height_m=round(height_m, 6))
        nodes[name] = node if entry.enabled is None else replace(node, enabled=entry.enabled)
    if len(places) > 2 and (span_m := np.ptp(places, axis=0).max()) < _HUDDLED_M:
        warnings.append(f"All anchors lie within {span_m:.2g} m. Check their unit.")
    if astray := _outside(np.array(places), plan, margin_share=0.02).sum():
        warnings.append(
            f"Anchors that lie outside the walls: {astray}. Check their unit and origin."
        )
    highest_m = max(node.height_m or 0.0 for node in nodes.values())
    if plan.heights and highest_m > plan.heights.ceiling_m:
        ceiling_m = round(highest_m + _CEILING_CLEARANCE_M, 3)
        plan = replace(plan, heights=replace(plan.heights, ceiling_m=ceiling_m))
        warnings.append(f"The ceiling was raised to {ceiling_m:g} m, above the highest anchor.")
    return validate(replace(plan, anchors=tuple(nodes.values()))), warnings


def with_listed_anchors(
    plan: Plan, anchors: AnchorList, frame: Frame
) -> tuple[Plan, TableAccount | None, tuple[str, ...]]:
    """In the likeliest unit: the plan, the account, and warnings."""
    unit = likely_unit(anchors, plan, frame)
    account = account_of(anchors, unit)
    with mendable(account):
        plan, warnings = with_anchor_list(plan, anchors, frame, unit)
    guess = [f"No unit is stated. It was taken as {unit}, as metres do not fit the building."]
    return plan, account, (*guess * (unit != "m"), *warnings)


def write_anchor_list(plan: Plan, path: PathLike, frame: Frame, unit: str = "m") -> None:
    """The anchors that are switched on. YAML is always in metres."""
    anchors = plan.active_anchors
    if not anchors:
        raise InputError("The plan has no anchors that are switched on.")
    places_m = frame.to_drawing_m([node.position for node in anchors])
    usual_m = plan.heights.anchor_m if plan.heights else None
    heights_m = [usual_m if node.height_m is None else node.height_m for node in anchors]
    if Path(path).suffix.lower() in _YAML:
        if unit != "m":
            raise InputError("A Bitcraze list is always in metres.")
        with atomic_path(path) as scratch:
            scratch.write_text(_bitcraze_text(anchors, places_m, heights_m), encoding="utf-8")
        return
    header = ["name", *(axis if unit == "m" else f"{axis} [{unit}]" for axis in "xyz")]
    rows = [
        [node.name, *(None if m is None else _rounded(m, unit) for m in (*place, height_m))]
        for node, place, height_m in zip(anchors, places_m, heights_m, strict=True)
    ]
    if frame.lon_lat:
        header += ["longitude", "latitude"]
        for row, degrees in zip(rows, earth.to_lon_lat(places_m, frame.lon_lat), strict=True):
            row += degrees.round(9).tolist()
    write_table(path, header, rows)


def _rounded(metres: float, unit: str = "m") -> float:
    return round(float(metres) / METRES_PER_UNIT[unit], 1 if unit == "mm" else 4) + 0.0


def _bitcraze_text(
    anchors: tuple[Node, ...], places_m: np.ndarray, heights_m: list[float | None]
) -> str:
    """Its ids are whole numbers, so other names are numbered and kept as comments."""
    own_ids = {a.name for a in anchors if re.fullmatch(r"0|[1-9][0-9]*|0x[0-9a-fA-F]+", a.name)}
    taken = {int(name, 0) for name in own_ids}
    free = (number for number in itertools.count() if number not in taken)
    blocks = []
    for node, place, height_m in zip(anchors, places_m, heights_m, strict=True):
        key = (
            f"{node.name}:" if node.name in own_ids else f"{next(free)}:  # {json.dumps(node.name)}"
        )
        values = zip("xyz", (*place, height_m), strict=True)
        blocks += [key, *(f"  {axis}: {_rounded(m)}" for axis, m in values if m is not None)]
    return "\n".join(blocks) + "\n"
