"""The fewest anchors for 95 % of the fixes within 50 cm, beside the smallest plain grid.

Run: python tests/benchmarks/placement_on_site.py [hall|warehouse|clinic|DRAWING]…
"""

import itertools
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1]))
import anchorplan
from anchorplan.cli import main as command
from anchorplan.geometry.floor import floor_of
from anchorplan.plan.cells import plan_bounds, step_for
from anchorplan.planning.placing import fewest_anchors
from anchorplan.planning.requirements import assess_plan
from anchorplan.storage import RESOURCES
from site_samples import site_hall

EXAMPLES = RESOURCES / "examples"


def plan_named(name):
    if name == "hall":
        return replace(site_hall(110, 60), grid=anchorplan.Grid())
    if name == "warehouse":
        plan = anchorplan.load(EXAMPLES / "warehouse.plan.json")
        zones = tuple(replace(zone, requirement=None) for zone in plan.zones)
        return replace(plan, anchors=(), zones=zones)
    drawing = [str(EXAMPLES / "clinic.dxf"), "--units", "mm"] if name == "clinic" else [name]
    with tempfile.TemporaryDirectory() as folder:
        command(["import", *drawing, "-o", f"{folder}/x.plan.json"])
        return anchorplan.load(f"{folder}/x.plan.json")


def smallest_grid(plan, most):
    """Square pitches, with the outer rows by the walls or half a pitch in; on coarser cells."""
    left, bottom, right, top = plan_bounds(plan)
    plan = replace(plan, grid=anchorplan.Grid(step_for(plan, 10_000)))
    layouts = []
    for pitch_m, margin in itertools.product(np.geomspace(2.5, 40, 24), (0.03, 0.5)):
        x, y = (
            low + (high - low) * (np.arange(n) + margin) / (n - 1 + 2 * margin)
            for low, high in ((left, right), (bottom, top))
            for n in [max(round((high - low) / pitch_m), 2)]
        )
        layouts.append(tuple(filter(floor_of(plan).holds, itertools.product(x, y))))
    for points in sorted({each for each in layouts if len(each) <= most}, key=len):
        anchors = tuple(anchorplan.Node(f"A{n}", at) for n, at in enumerate(points))
        if assess_plan(replace(plan, anchors=anchors), all_losses=False).passed:
            return len(points)
    return f"none up to {most}"


if __name__ == "__main__":
    anchorplan.solve(site_hall(8, 6, [(1, 1), (7, 1), (4, 5)]))
    for name in sys.argv[1:] or ("hall", "warehouse", "clinic"):
        plan, start = plan_named(name), time.process_time()
        found = fewest_anchors(plan)
        seconds, count = time.process_time() - start, len(found.plan.anchors)
        print(
            f"{name}: {count} anchors, passed {found.after.passed}, cap "
            f"{found.plan.radio.max_anchors}, {seconds:.0f} s of CPU; "
            f"plain grid: {smallest_grid(found.plan, min(3 * count, 200))}",
            flush=True,
        )
