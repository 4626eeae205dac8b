"""A tall building against one of its floors: a drag in the window, and memory.

    python tests/benchmarks/floors.py

Each floor is the example office, shifted by a centimetre so that no two share their geometry.
A step of the drag is one mouse move, its coarse map and its painting, in CPU time of all threads.
"""

import math
import multiprocessing
import resource
import statistics
import time
from dataclasses import replace

from PySide6.QtCore import QEvent
from window import fresh_window, load, mouse, run_until

import anchorplan
from anchorplan.gui.state.live_map import Coarseness
from anchorplan.plan import edits
from anchorplan.plan.building.floors import alone, on_floor
from anchorplan.plan.building.joining import joined
from anchorplan.plan.building.storey import Storey
from anchorplan.plan.cells import plan_bounds
from anchorplan.plan.edits.reframing import reframed
from anchorplan.planning.building import assess_building
from anchorplan.radio.other_floors import other_floors_anchors
from anchorplan.storage import RESOURCES

STEPS, ROUNDS = 30, 5


def tower(count, void_m=0.0, slab="concrete", mode="sync"):
    """Showing its middle floor. A square void runs through every slab."""
    office = anchorplan.load(RESOURCES / "examples" / "office.plan.json")
    office = edits.with_path(office, "scenario.mode", mode)
    left, bottom, right, top = plan_bounds(office)
    x, y, half = (left + right) / 2, (bottom + top) / 2, void_m / 2
    corners = (x - half, y - half), (x + half, y - half), (x + half, y + half), (x - half, y + half)
    if void_m:
        office = edits.add(office, "zones", [anchorplan.Zone("Void", corners, "void")])
    floors = [
        replace(reframed(office, origin=(0.01 * n, 0)), storey=Storey(f"F{n}", 3.3 * n, 0.25, slab))
        for n in range(count)
    ]
    return on_floor(joined(floors), f"F{count // 2}")


def step_ms(window, plan):
    load(window, plan)
    left, bottom, right, top = plan_bounds(plan)
    middle = (left + right) / 2, (bottom + top) / 2
    x, y = min((anchor.position for anchor in plan.anchors), key=lambda at: math.dist(at, middle))
    mouse(window, QEvent.MouseButtonPress, (x, y))
    times_s = []
    for step in range(STEPS):
        started_s = time.process_time()
        mouse(window, QEvent.MouseMove, (x + 1 + math.cos(step), y + 0.4 * math.sin(step)))
        run_until(lambda: window.live.map.plan is window.document.plan)
        window.canvas.repaint()
        times_s.append(time.process_time() - started_s)
    assert window.document.previewing
    mouse(window, QEvent.MouseButtonRelease, (x, y), held=False)
    return 1000 * statistics.median(times_s)


def measure_drags(window):
    # The same coarse grid for both, whatever their speed.
    Coarseness.record = lambda *_: None
    print("A step of a drag                   one floor  20 floors  ratio  anchors of other floors")
    for name, plan in {
        "concrete slabs": tower(20),
        "with a stairwell of 4 m": tower(20, 4),
        "with an atrium of 10 m": tower(20, 10),
        "stairwell, TDoA over the air": tower(20, 4, mode="nsync"),
        "timber slabs": tower(20, slab="wood"),
    }.items():
        pairs = [(step_ms(window, alone(plan)), step_ms(window, plan)) for _ in range(ROUNDS)]
        one_ms, many_ms = map(statistics.median, zip(*pairs, strict=True))
        ratio = statistics.median(many / one for one, many in pairs)
        others = len(other_floors_anchors(plan))
        print(f"  {name:32} {one_ms:6.1f} ms  {many_ms:6.1f} ms  {ratio:5.2f}  {others:5}")


def peak_mb(count):
    """What a fresh process gains over its first map: with the building's map, and its verdict."""

    def used_mb():
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024

    anchorplan.solve(tower(2, 4), 1.0)
    before_mb, plan = used_mb(), tower(count, 4)
    anchorplan.solve(plan)
    map_mb = used_mb() - before_mb
    assess_building(plan)
    return map_mb, used_mb() - before_mb


def measure_memory():
    print("Peak memory, with a stairwell      one map  verdict on all floors")
    for count in (1, 5, 10, 20):
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            map_mb, verdict_mb = pool.apply(peak_mb, [count])
        print(f"  {count:2} floors {map_mb:27.0f} MB {verdict_mb:9.0f} MB")


def main():
    measure_memory()
    with fresh_window() as window:
        measure_drags(window)


if __name__ == "__main__":
    main()
