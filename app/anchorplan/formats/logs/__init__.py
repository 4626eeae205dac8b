"""Logs of ranges and positions, as kits and people write them."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from anchorplan.errors import InputError
from anchorplan.formats.logs.entries import LogFile
from anchorplan.formats.logs.kits import kit_of, read_kit
from anchorplan.formats.logs.table_logs import read_table_log
from anchorplan.formats.tables import Table
from anchorplan.formats.tables.account import Corrections, corrected, corrections_of
from anchorplan.formats.tables.reading import sheets_if_workbook
from anchorplan.formats.tables.sheets import text_sheets
from anchorplan.formats.text import decode_text
from anchorplan.jobs import Job
from anchorplan.plan.cells import plan_bounds
from anchorplan.plan.document import Plan
from anchorplan.plan.edits import acceptance_edits as edits
from anchorplan.plan.edits.reframing import system_axes
from anchorplan.storage import PathLike, read_bytes

MAX_LOG_MB = 120
_SAME_PLACE_M = 0.1


def read_log(path: PathLike, plan: Plan | None = None, job: Job | None = None) -> LogFile:
    """The plan's anchors help to tell columns that are named after them."""
    name, content, job = Path(path).name, read_bytes(path, MAX_LOG_MB), job or Job()
    if (sheets := sheets_if_workbook(content, name)) is None:
        text = decode_text(content)[0]
        del content
        if kit := kit_of(text):
            log = read_kit(kit, text, name, job)
            if not (log.epochs or log.survey):
                raise InputError(f"{name} looks like a {kit.name} log, but no line of it is whole.")
            return log
        # A serial line leaves stray zeros; a binary file has far more.
        sheets = text_sheets(text.replace("\0", "\ufffd", len(text) // 1000), name)
    plan, blank = plan or Plan(), Table(name, (), corrections=corrections_of(path))
    anchors = [anchor.device_id or anchor.name for anchor in plan.building_anchors]
    anchors += [anchor.name for anchor in plan.building_anchors if anchor.device_id]
    corners = np.reshape(plan_bounds(plan) or (0, 0, 45, 45), (2, 2))
    farthest_m = 2 * np.linalg.norm(system_axes(plan).from_plan(corners), axis=1).max()
    return read_table_log(sheets, blank, anchors, farthest_m, job)


def in_unit(path: PathLike, log: LogFile, unit: str, plan: Plan) -> LogFile:
    """A table read again, with all its lengths in this unit. Kits have their own."""
    if log.account is None:
        return log
    units = {use.key: unit for use in log.account.uses if use.units}
    return read_log(corrected(path, Corrections(units=units)), plan)


def with_log_file(
    plan: Plan, log: LogFile, between_anchors: bool = False
) -> tuple[Plan, list[str]]:
    """Also notes. A device that the kit places on an anchor is taken for that anchor."""
    axes, notes = system_axes(plan), [log.summary()]
    if log.account and not log.account.is_plain:
        notes += [log.account.summary(), *log.account.warnings]
    if between_anchors:
        log, stem = log.survey or log, Path(log.name).stem
        log = replace(log, spots=tuple(spot.removeprefix(f"{stem} ") for spot in log.spots))
    if not (log.ranges if between_anchors else log.epochs):
        lacking = "ranges" if between_anchors else "readings of a tag"
        raise InputError(f"{log.name} holds no {lacking}.")
    readings = log.readings._replace(position_m=axes.to_plan(log.readings.position_m))
    plan = edits.with_log(plan, replace(log, readings=readings).stored(between_anchors))
    matches, places = (
        edits.anchors_of_devices(plan),
        {a.name: a.position for a in plan.building_anchors},
    )
    for device, stated in log.stated:
        gaps_m = {name: math.dist(at, axes.to_plan(stated[:2])) for name, at in places.items()}
        near = [a.name for a in plan.anchors if gaps_m[a.name] < _SAME_PLACE_M]
        if (own := matches[device]) and gaps_m[own] > _SAME_PLACE_M:
            notes.append(
                f"The system has {own} at ({stated[0]:g}, {stated[1]:g}), {gaps_m[own]:.2f} m from "
                "where the plan has it. Correct whichever is wrong."
            )
        elif own is None and len(near) == 1 and near[0] not in matches.values():
            plan, matches[device] = edits.with_matches(plan, {device: near[0]}), near[0]
            notes.append(f"{device} was taken for {near[0]}, as the log puts it there.")
    return plan, notes
