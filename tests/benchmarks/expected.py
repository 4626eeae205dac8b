"""The expected error's map: its cost beside the bound's, and its distance from sampling.

Run: python tests/benchmarks/expected.py [CELLS]
"""

import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

import anchorplan
from anchorplan.plan.presets import with_environment, with_hardware, with_site
from anchorplan.recent import forget_all
from anchorplan.storage import RESOURCES


def plans():
    for name in ("flat", "office", "warehouse"):
        yield f"{name} example", anchorplan.load(RESOURCES / "examples" / f"{name}.plan.json")
    for name, environment in (("office", "office"), ("warehouse", "industrial")):
        plan = anchorplan.load(Path(__file__).parent / "plans" / f"{name}.plan.json")
        chip = with_environment(with_hardware(plan, "dw3000-ch5"), environment)
        yield f"{name} benchmark", with_site(chip)


def cpu_seconds(plan):
    forget_all()
    start = time.process_time()
    anchorplan.solve(plan)
    return time.process_time() - start


def within_a_tenth(plan, count):
    """The shares of random cells whose CE50 and CE95 agree; no fix must agree too."""
    grid = anchorplan.solve(plan)
    agreeing = []
    for row, column in np.random.default_rng(0).permutation(np.argwhere(grid.floor))[:count]:
        point = anchorplan.expected_error(plan, (grid.x[column], grid.y[row]))
        mapped = grid.expected.ce50_m[row, column], grid.expected.ce95_m[row, column]
        agreeing.append(np.isclose(mapped, (point.ce50_m, point.ce95_m), rtol=0.1))
    return np.mean(agreeing, axis=0)


def main(count):
    for name, plan in plans():
        both = plan, replace(plan, site=None)
        times = np.array([[cpu_seconds(each) for each in both] for _ in range(6)])[1:]
        ratio = np.median(times[:, 0] / times[:, 1])
        line = (
            f"{name}: {1000 * np.median(times[:, 0]):.0f} ms of CPU, {ratio:.1f} × the bound alone"
        )
        if count and "example" in name:
            line += "; within 10 %: CE50 {:.1%}, CE95 {:.1%}".format(*within_a_tenth(plan, count))
        print(line, flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 1000)
