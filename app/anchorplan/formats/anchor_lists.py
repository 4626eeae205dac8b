"""Anchor lists into a plan: tables, Bitcraze YAML and other positioning systems' own lists."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from anchorplan.errors import InputError
from anchorplan.formats.anchor_tables import Listed, read_anchor_table
from anchorplan.formats.tables import TableAccount
from anchorplan.formats.tables.account import mendable, on_floor, quoted
from anchorplan.formats.tables.lengths import fitting_unit
from anchorplan.formats.text import decode_text
from anchorplan.formats.vendor_anchors import identified, is_vendor_text, read_vendor_text
from anchorplan.formats.yaml_files import MAX_YAML_MB, parse_yaml, yaml_number
from anchorplan.network.findings import duplicate_ids
from anchorplan.plan.cells import plan_bounds
from anchorplan.plan.document import Plan
from anchorplan.plan.drawing import METRES_PER_UNIT, Axes, Frame, as_point, unit_name
from anchorplan.plan.edits.identities import with_details
from anchorplan.plan.items import Node, device_key
from anchorplan.plan.names import fresh_names, unique_name
from anchorplan.plan.settings import Heights
from anchorplan.plan.validation import validate
from anchorplan.plan.values import MAX_ANCHORS
from anchorplan.storage import PathLike, read_bytes

_YAML = (".yaml", ".yml")
_MAX_VENDOR_MB = 10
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
    elif text := _vendor_text(path):
        try:
            entries, said = read_vendor_text(text)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        notes = tuple(said)
        if twice := [n for n, count in Counter(e.name for e in entries).items() if n and count > 1]:
            raise InputError(f"{name} lists {quoted(twice)} more than once.")
    else:
        entries, account = read_anchor_table(on_floor(path, floor))
        notes = account.warnings
    if not entries:
        raise InputError(f"{name} lists no anchors.")
    if len(entries) > MAX_ANCHORS:
        raise InputError(f"{name} lists more than the limit of {MAX_ANCHORS:,} anchors.")
    return AnchorList(name, tuple(entries), notes, account)


def _vendor_text(path: PathLike) -> str:
    """The file's text if it is in a positioning system's own format."""
    try:
        content = read_bytes(path, _MAX_VENDOR_MB)
    except InputError:
        if Path(path).suffix.lower() in (".json", ".py"):
            raise
        return ""
    text = "" if content.startswith(b"PK") else decode_text(content)[0].replace("\u00a0", " ")
    text = "\n".join(text.splitlines())
    if not is_vendor_text(text) and Path(path).suffix.lower() in (".json", ".py"):
        raise InputError(f"{Path(path).name} is no list of anchors from PANS, Pozyx or Sewio.")
    return text if is_vendor_text(text) else ""


def _read_bitcraze(path: PathLike) -> tuple[list[Listed], tuple[str, ...]]:
    name = Path(path).name
    raw = read_bytes(path, MAX_YAML_MB)
    content = parse_yaml(raw, name)
    comments = dict(re.findall(r"(?m)^(\w+):[ \t]*(#.*)", decode_text(raw)[0]))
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
        entries.append(identified(Listed(anchor, x, y, z), comments.get(anchor)))
    unused = sorted(
        {key for place in content.values() for key in place if key.lower() not in (*"xyz",)}
    )
    return entries, (f"{name}: not used: {quoted(unused)}.",) if unused else ()


def likely_unit(anchors: AnchorList, plan: Plan, frame: Frame | Axes) -> str:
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

    others = (isinstance(frame, Frame) and unit_name(frame.metres_per_unit)) or "mm", "mm", "cm"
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


def known_names(plan: Plan, anchors: AnchorList) -> list[str]:
    """For each entry, the plan's anchor that has its name, or else its ID; "" for a new one."""
    names, listed = {node.name for node in plan.anchors}, {e.name for e in anchors.entries}
    others = [node for node in plan.anchors if node.name not in listed]
    by_id = {device_key(n.name): n.name for n in others if n.name[:2].casefold() in ("0x", "dw")}
    by_id |= {device_key(node.device_id): node.name for node in others if node.device_id}

    def known(entry: Listed) -> str:
        # A name such as A1 is no ID, though it could be read as one.
        named = "" if re.fullmatch(r"[a-fA-F]\W?\d{1,3}", entry.name) else entry.name
        key = device_key(with_details(Node("", (0, 0)), entry.details).device_id or named)
        # PANS calls a node by the last four digits of its address.
        longer = (k for k in by_id if k.startswith("deca") and device_key(k[12:]) == key)
        return by_id.pop(key if key in by_id else next(longer, ""), "")

    return [entry.name if entry.name in names else known(entry) for entry in anchors.entries]


def _with_identity(node: Node, entry: Listed) -> Node:
    """An ID keeps the spelling, and the length, that it has in the plan."""
    listed = with_details(node, entry.details)
    same = node.device_id and device_key(listed.device_id) in (
        device_key(node.device_id),
        device_key(device_key(node.device_id)[12:]),
    )
    return replace(listed, device_id=node.device_id) if same else listed


def with_anchor_list(
    plan: Plan, anchors: AnchorList, frame: Frame | Axes, unit: str
) -> tuple[Plan, list[str]]:
    """The plan with the listed anchors, and warnings. One of the same ID or name is moved."""
    nodes = {node.name: node for node in plan.anchors}
    unnamed = fresh_names("A", {*nodes, *(entry.name for entry in anchors.entries)})
    heights_m, doubts = _heights_m(anchors, plan, unit)
    places, warnings = [], [*anchors.notes, *doubts]
    for entry, height_m, known in zip(
        anchors.entries, heights_m, known_names(plan, anchors), strict=True
    ):
        unit_m = 1.0 if entry.in_metres else METRES_PER_UNIT[unit]
        places.append(as_point(frame.to_plan((entry.x * unit_m, entry.y * unit_m))))
        name = known or unique_name(entry.name or next(unnamed), nodes)
        node = replace(nodes.get(name, Node(name, (0, 0))), position=places[-1])
        node = _with_identity(node, entry)
        node = node if height_m is None else replace(node, height_m=round(height_m, 6))
        nodes[name] = node if entry.enabled is None else replace(node, enabled=entry.enabled)
    if len(places) > 2 and (span_m := np.ptp(places, axis=0).max()) < _HUDDLED_M:
        warnings.append(f"All anchors lie within {span_m:.2g} m. Check their unit.")
    if astray := _outside(np.array(places), plan, margin_share=0.02).sum():
        warnings.append(
            f"Anchors that lie outside the walls: {astray}. Check their unit and origin."
        )
    warnings += [finding.text for finding in duplicate_ids(nodes.values())]
    highest_m = max(node.height_m or 0.0 for node in nodes.values())
    if plan.heights and highest_m > plan.heights.ceiling_m:
        ceiling_m = round(highest_m + _CEILING_CLEARANCE_M, 3)
        plan = replace(plan, heights=replace(plan.heights, ceiling_m=ceiling_m))
        warnings.append(f"The ceiling was raised to {ceiling_m:g} m, above the highest anchor.")
    return validate(replace(plan, anchors=tuple(nodes.values()))), warnings


def with_listed_anchors(
    plan: Plan, anchors: AnchorList, frame: Frame | Axes
) -> tuple[Plan, TableAccount | None, tuple[str, ...]]:
    """In the likeliest unit: the plan, the account, and warnings."""
    unit = likely_unit(anchors, plan, frame)
    account = account_of(anchors, unit)
    with mendable(account):
        plan, warnings = with_anchor_list(plan, anchors, frame, unit)
    guess = [f"No unit is stated. It was taken as {unit}, as metres do not fit the building."]
    return plan, account, (*guess * (unit != "m"), *warnings)
