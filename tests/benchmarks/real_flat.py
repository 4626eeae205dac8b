"""The survey of DW1000 recordings from a flat: python tests/benchmarks/real_flat.py DIR

The data is by Kolakowski and Modelski (MIKON 2018, doi 10.23919/MIKON.2018.8405190;
github.com/marckolak/uwb-cirs-2018, CC BY 4.0). DIR holds `walls.csv` (x1,y1,x2,y2 under a header)
and `cirs_first30.npz`, a survey of the first 30 impulse responses of each link.
"""

import argparse
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np

from anchorplan.measured.survey.analysis import analyse
from anchorplan.measured.survey.files import read_survey
from anchorplan.plan import presets
from anchorplan.plan.items import Wall
from anchorplan.presentation.survey_plots import survey_lines

CLASSES = ("LOS", "NLOS", "NDP NLOS")


def flat_plan(folder):
    plan = presets.new_plan("dw1000-ch2", "sync", "home")
    ends = np.loadtxt(folder / "walls.csv", delimiter=",", skiprows=1).reshape(-1, 2, 2).tolist()
    material = presets.default_wall_material(plan)
    walls = (Wall(f"W{n}", tuple(a), tuple(b), material) for n, (a, b) in enumerate(ends, 1))
    return replace(plan, walls=tuple(walls))


def print_survey(plan, survey):
    analysis = analyse(plan, survey)
    print("", *survey_lines(analysis), dict(Counter(p.status for p in analysis.paths)), sep="\n")
    for label in CLASSES:
        records = (record for record in survey.records if record.label == label)
        part = tuple(replace(record, number=n) for n, record in enumerate(records, 1))
        print(f"{label} alone:", survey_lines(analyse(plan, replace(survey, records=part)))[0])


def main(folder):
    plan = flat_plan(folder)
    print_survey(plan, read_survey(folder / "cirs_first30.npz"))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", metavar="DIR", type=Path)
    main(parser.parse_args().folder)
