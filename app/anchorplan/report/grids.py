"""A layer as numbers, for other programs: CSV, NPZ and the statistics of the map."""

import io
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from anchorplan.jobs import Job
from anchorplan.plan.assumptions import assumptions_line
from anchorplan.presentation.cdf import PERCENTILES, no_fix_text
from anchorplan.presentation.layer_image import Layer, error_text
from anchorplan.solver.accuracy_map import AccuracyMap, Distribution
from anchorplan.solver.expected.expected_map import FixDistribution
from anchorplan.storage import atomic_path

GRID_SUFFIXES = (".csv", ".npz")

_UNIT_SUFFIXES = {"m": "_m", "dB": "_db", "%": "_percent"}


def statistics_of(accuracy: AccuracyMap) -> dict[str, Any]:
    """Of the PEB over the floor, where cells with no fix count as the worst."""
    spread, cells = accuracy.distribution, accuracy.cells
    fixes = accuracy.judged
    expected = accuracy.expected and {
        "expected_50_m": fixes.percentile(50),
        "expected_95_m": fixes.percentile(95),
        "expected_no_fix_share": fixes.no_fix_share,
    }
    return {
        "step_m": cells.step_m,
        "rows": cells.rows,
        "columns": cells.columns,
        "floor_cells": len(spread.sorted_m),
        "floor_area_m2": round(len(spread.sorted_m) * cells.step_m**2, 6),
        "median_m": spread.percentile(50),
        "percentile_90_m": spread.percentile(90),
        "percentile_95_m": spread.percentile(95),
        "best_m": spread.percentile(0),
        "worst_m": spread.percentile(100),
        "share_under_10_cm": spread.share_under(0.1),
        "no_fix_share": spread.no_fix_share,
        **(expected or {}),
        "assumptions": assumptions_line(accuracy.plan),
    }


def figures_text(spread: Distribution | FixDistribution) -> str:
    figures = {name.lower(): error_text(spread.percentile(p)) for name, p in PERCENTILES.items()}
    if spread.no_fix_share > 0:
        figures["no fix"] = no_fix_text(spread.no_fix_share)
    return "; ".join(f"{name}: {figure}" for name, figure in figures.items())


def write_grid(accuracy: AccuracyMap, layer: Layer, path: Path, job: Job) -> None:
    """The PEB is always written; another layer is written beside it."""
    with atomic_path(path) as scratch:
        if path.suffix.lower() == ".npz":
            scratch.write_bytes(_npz(accuracy, layer))
        else:
            with scratch.open("w", encoding="utf-8", newline="") as stream:
                stream.writelines(_csv_lines(accuracy, layer, job))


def _npz(accuracy: AccuracyMap, layer: Layer) -> bytes:
    arrays: dict[str, Any] = {
        "x": accuracy.x,
        "y": accuracy.y,
        "peb": accuracy.peb,
        "covariance": accuracy.covariance,
        "path_count": accuracy.path_count,
        "anchors_in_sight": accuracy.anchors_in_sight,
        "values": layer.values,
        "title": layer.title,
        "unit": layer.unit,
        "categories": np.array([category.label for category in layer.categories], str),
        "assumptions": assumptions_line(layer.variant or accuracy.plan),
    }
    stream = io.BytesIO()
    np.savez_compressed(stream, **arrays)
    return stream.getvalue()


def _csv_lines(accuracy: AccuracyMap, layer: Layer, job: Job) -> Iterator[str]:
    """One line a floor cell. Nothing that a user typed is in it."""
    beside = layer.values is not accuracy.peb
    yield "x_m,y_m,peb_m" + (f",value{_UNIT_SUFFIXES.get(layer.unit, '')}" if beside else "") + "\n"
    x_texts = np.array([_coordinate(x) for x in accuracy.x.tolist()])
    for row, (y, on_floor) in enumerate(zip(accuracy.y.tolist(), accuracy.floor, strict=True)):
        job.report(row / len(accuracy.y), "Writing the grid")
        columns = [x_texts[on_floor].tolist(), [_coordinate(y)] * int(on_floor.sum())]
        columns.append([f"{peb_m:.7g}" for peb_m in accuracy.peb[row, on_floor].tolist()])
        if beside:
            columns.append([_value(layer, value) for value in layer.values[row, on_floor].tolist()])
        yield "".join(",".join(cells) + "\n" for cells in zip(*columns, strict=True))


def _coordinate(metres: float) -> str:
    return f"{round(metres, 6) + 0.0:.15g}"


def _value(layer: Layer, value: float) -> str:
    if np.isnan(value):
        return ""
    if layer.categories:
        return layer.inf_label if value == np.inf else layer.categories[int(value)].label
    return f"{value:.7g}"
