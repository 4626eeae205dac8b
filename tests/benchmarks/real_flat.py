"""The untuned model beside DW1000 measurements in a flat: python tests/benchmarks/real_flat.py DIR

The data is by Kolakowski and Modelski (MIKON 2018, doi 10.23919/MIKON.2018.8405190;
github.com/marckolak/uwb-cirs-2018, CC BY 4.0). docs/real-ranges.md lists what DIR must hold.
"""

import argparse
import csv
import math
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np

from anchorplan.bound.point import probe
from anchorplan.measured.survey.analysis import analyse
from anchorplan.measured.survey.files import read_survey
from anchorplan.plan import presets
from anchorplan.plan.items import Node, Wall
from anchorplan.presentation.survey_plots import survey_lines

CLASSES = ("LOS", "NLOS", "NDP NLOS")


def flat_plan(folder):
    plan = presets.new_plan("dw1000-ch2", "sync", "home")
    ends = np.loadtxt(folder / "walls.csv", delimiter=",", skiprows=1).reshape(-1, 2, 2).tolist()
    material = presets.default_wall_material(plan)
    walls = (Wall(f"W{n}", tuple(a), tuple(b), material) for n, (a, b) in enumerate(ends, 1))
    return replace(plan, walls=tuple(walls))


def compared(plan, link):
    """The predicted σ and walls crossed, then the measured error and spread. In cm."""
    ax, ay, tx, ty, true_m, median_m, spread_m = (
        float(link[key])
        for key in ("ax", "ay", "tx", "ty", "true_2d_m", "median_range_m", "std_range_m")
    )
    (path,) = probe(replace(plan, anchors=(Node("A", (ax, ay)),)), (tx, ty)).paths
    walls = len(path.crossed_walls)
    return 100 * path.range_sigma_m, walls, 100 * (median_m - true_m), 100 * spread_m


def class_figures(rows, offset):
    sigma, _, error, spread = rows.T
    total, rest = (rms(np.hypot(error - less, spread)) for less in (0, offset))
    return {
        "Links": len(rows),
        "Predicted σ (RMS over the links)": f"{rms(sigma):.1f}",
        "Measured RMS error": f"{total:.1f}",
        "Measured ÷ predicted": f"{total / rms(sigma):.1f}",
        "Links with a median error within 2 σ": (abs(error) < 2 * sigma).sum(),
        "Median error": f"{np.median(error):+.0f}",
        "Worst link": f"{error.max():+.0f}",
        "Spread within a link (median)": f"{np.median(spread):.1f}",
        f"RMS error less {offset:.0f} cm": f"{rest:.1f}",
        "The same ÷ predicted": f"{rest / rms(sigma):.1f}",
    }


def print_ranges(plan, links):
    rows = np.array([compared(plan, link) for link in links])
    labels = np.array([link["label"] for link in links])
    offset = np.median(rows[labels == "LOS", 2])
    columns = [class_figures(rows[labels == label], offset) for label in CLASSES]
    print_row("In cm", *CLASSES)
    for title in columns[0]:
        print_row(title, *(column[title] for column in columns))
    print()
    print_row("Link", "Class", "Distance m", "Walls", "Predicted σ cm", "Error cm", "Spread cm")
    for label in CLASSES:
        for index in np.flatnonzero(labels == label):
            link, (sigma, walls, error, spread) = links[index], rows[index]
            figures = f"{walls:.0f}", f"{sigma:.0f}", f"{error:+.0f}", f"{spread:.1f}"
            print_row(link["link"], label, f"{float(link['true_2d_m']):.2f}", *figures)


def print_row(*cells):
    print("|", " | ".join(map(str, cells)), "|")


def rms(values):
    return math.sqrt(np.mean(values**2))


def print_survey(plan, survey):
    analysis = analyse(plan, survey)
    print("", *survey_lines(analysis), dict(Counter(p.status for p in analysis.paths)), sep="\n")
    for label in CLASSES:
        records = (record for record in survey.records if record.label == label)
        part = tuple(replace(record, number=n) for n, record in enumerate(records, 1))
        print(f"{label} alone:", survey_lines(analyse(plan, replace(survey, records=part)))[0])


def main(folder):
    plan = flat_plan(folder)
    with (folder / "links.csv").open(encoding="utf-8") as stream:
        print_ranges(plan, list(csv.DictReader(stream)))
    print_survey(plan, read_survey(folder / "cirs_first30.npz"))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", metavar="DIR", type=Path)
    main(parser.parse_args().folder)
