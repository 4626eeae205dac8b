"""Test points and logs: adding them, and telling which anchor or point a log's names mean."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from anchorplan.errors import InputError
from anchorplan.plan.acceptance import MAX_READINGS, Log, TestPoint
from anchorplan.plan.building.floors import on_every_floor
from anchorplan.plan.document import Plan
from anchorplan.plan.items import device_key


def changed(plan: Plan, **members: Any) -> Plan:
    return replace(plan, acceptance=replace(plan.acceptance, **members))


def with_points(plan: Plan, points: Iterable[TestPoint]) -> Plan:
    """A point takes the place of one with its name."""
    by_name = {point.name: point for point in (*plan.acceptance.points, *points)}
    return changed(plan, points=tuple(by_name.values()))


def with_point_replaced(plan: Plan, name: str, point: TestPoint) -> Plan:
    """Its readings follow it to a new name."""
    if point.name != name and any(each.name == point.name for each in plan.acceptance.points):
        raise InputError(f'The name "{point.name}" is already in use.')
    own = [spot for spot, of in points_of_spots(plan).items() if of == name]
    points = tuple(point if each.name == name else each for each in plan.acceptance.points)
    return with_spot_names(changed(plan, points=points), dict.fromkeys(own, point.name))


def point_names_in_use(plan: Plan) -> set[str]:
    """Also those that only a log still knows: a new point must not inherit its readings."""
    tests = [plan.acceptance, *(other.acceptance for other in plan.other_floors)]
    logged = {spot for test in tests for log in test.logs for spot in log.spots}
    return logged | {point.name for test in tests for point in test.points}


def with_log(plan: Plan, log: Log) -> Plan:
    """The same file, read again, takes its own place. Names that match are tied to the anchor."""
    kept = [
        old
        for old in plan.acceptance.logs
        if (old.source, old.data, old.between_anchors)
        != (log.source, log.data, log.between_anchors)
    ]
    if sum(len(each.data) for each in (*kept, log)) > 20 * MAX_READINGS:
        raise InputError(f"With {log.source}, the stored logs would pass the limit of 60 MB.")
    plan = changed(plan, logs=(*kept, log))
    ids = {device_key(anchor.device_id) for anchor in plan.building_anchors}
    named = {d: name for d, name in anchors_of_devices(plan).items() if device_key(d) not in ids}
    return with_matches(plan, {device: name for device, name in named.items() if name})


def with_matches(plan: Plan, matches: Mapping[str, str]) -> Plan:
    return changed(plan, matches={**plan.acceptance.matches, **matches})


def with_anchor_names(plan: Plan, successors: Mapping[str, str]) -> Plan:
    """Devices follow their anchors to the new names."""

    def on_floor(floor: Plan) -> Plan:
        matches = floor.acceptance.matches.items()
        moved = {device: successors[name] for device, name in matches if name in successors}
        return with_matches(floor, moved) if moved else floor

    return on_every_floor(plan, on_floor)


def with_spot_names(plan: Plan, successors: Mapping[str, str]) -> Plan:
    """In the logs of test points."""
    logs = (
        log
        if log.between_anchors
        else replace(log, spots=tuple(successors.get(spot, spot) for spot in log.spots))
        for log in plan.acceptance.logs
    )
    return changed(plan, logs=tuple(logs))


def with_moved_positions(log: Log, move: Callable[[np.ndarray], np.ndarray]) -> Log:
    readings = log.readings()
    if np.isnan(readings.position_m).all():
        return log
    return replace(log, data=readings._replace(position_m=move(readings.position_m)).packed())


def anchors_of_devices(plan: Plan) -> dict[str, str | None]:
    """For each logged device its anchor's name, "" if it is left out, or None if not settled.

    The user's word goes first, then the device ID, then the anchor's name.
    """
    anchors = plan.building_anchors
    names = [anchor.name for anchor in anchors]
    by_id = _unique((device_key(anchor.device_id), anchor.name) for anchor in anchors)
    by_name = _unique((device_key(name), name) for name in names)
    known = {*names, ""}

    def anchor_of(device: str) -> str | None:
        if (settled := plan.acceptance.matches.get(device)) in known:
            return settled
        key = device_key(device)
        # Pozyx prints its IDs in decimal too. Shorter numbers could be either.
        spelt_in_hex = device_key(hex(int(device))) if re.fullmatch("[0-9]{5}", device) else ""
        own_name = device if device in known else by_name.get(key)
        return by_id.get(key) or own_name or by_id.get(spelt_in_hex)

    return {
        device: anchor_of(device)
        for log in plan.acceptance.logs
        for device in log.devices + log.spots * log.between_anchors
    }


def points_of_spots(plan: Plan) -> dict[str, str | None]:
    """For each logged spot its test point's name. "p03" means P3, and so does "tag_P3_run2.txt"."""
    names = {point.name for point in plan.acceptance.points}
    by_key = _unique((_spot_key(name), name) for name in names)

    def point_of(spot: str, source: str) -> str | None:
        if spot in names:
            return spot
        parts = re.findall(r"[^\W_]+", spot)[:20] if source.startswith(f"{spot}.") else [spot]
        for length in range(len(parts), 0, -1):
            runs = (" ".join(parts[n : n + length]) for n in range(len(parts) - length + 1))
            if found := {by_key[key] for key in map(_spot_key, runs) if key in by_key}:
                return None if len(found) > 1 else min(found)
        return None

    logs = (log for log in plan.acceptance.logs if not log.between_anchors)
    return {spot: point_of(spot, log.source) for log in logs for spot in log.spots}


def _spot_key(name: str) -> str:
    return " ".join(w.lstrip("0") or "0" for w in re.findall(r"\d+|[^\W\d_]+", name.casefold()))


def _unique(pairs: Iterable[tuple[str, str]]) -> dict[str, str]:
    """Without the keys that are empty or given twice."""
    found: dict[str, str] = {}
    for key, name in pairs:
        found[key] = "" if key in found else name
    return {key: name for key, name in found.items() if key and name}
