"""The largest relative differences in PEB: point against reference, and grid against point.

Run: python tests/benchmarks/agreement.py
"""

import json
import sys
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1]))
import anchorplan
from anchorplan.storage import RESOURCES
from samples import BENCHMARK, REFERENCE, changed

CELLS = 300


def reference_differences(path):
    plan = anchorplan.load(path)
    expected = json.loads(path.with_name(path.name.replace(".plan.", ".expected.")).read_text())
    fixed = (point for point in expected["points"] if point["peb_m"])
    return [abs(anchorplan.probe(plan, p["at"]).peb_m / p["peb_m"] - 1) for p in fixed]


def grid_difference(plan):
    """On random floor cells with a fix; with overlap, on those under 1 m."""
    grid = anchorplan.solve(plan)
    judged = np.argwhere(grid.peb < (1 if plan.paths_overlap else np.inf))
    return max(
        abs(grid.peb[row, column] / anchorplan.probe(plan, (grid.x[column], grid.y[row])).peb_m - 1)
        for row, column in np.random.default_rng(0).permutation(judged)[:CELLS]
    )


def main():
    cases = sorted(REFERENCE.glob("*.plan.json"))
    differences = [each for path in cases for each in reference_differences(path)]
    print(f"{len(cases)} reference plans, {len(differences)} points: {max(differences):.1e}")
    room, office = (anchorplan.load(BENCHMARK / f"{n}.plan.json") for n in ("room", "office"))
    overlap = changed(room, scenario={"path_overlap": True})
    plans = {
        "room, separate paths": room,
        "office, separate paths": office,
        "flat example": anchorplan.load(RESOURCES / "examples" / "flat.plan.json"),
        "room, overlap": overlap,
        "room, overlap, one anchor, 2 ns": changed(
            anchorplan.Plan(**vars(overlap) | {"anchors": room.anchors[:1]}), radio={"pulse_ns": 2}
        ),
        "room, overlap, nsync-async": changed(overlap, scenario={"mode": "nsync-async"}),
    }
    for name, plan in plans.items():
        print(f"{name}: {grid_difference(plan):.1e}", flush=True)


if __name__ == "__main__":
    main()
