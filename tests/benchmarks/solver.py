"""The grid solver beside pyroomacoustics and a plain NumPy bound, in one process.

Run: python tests/benchmarks/solver.py [--no-peer]
"""

import argparse
import functools
import os
import platform
import statistics
import sys
import threading
import time
import tracemalloc
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyroomacoustics
import shapely

sys.path.insert(0, str(Path(__file__).parents[1]))
import anchorplan
from anchorplan.errors import Cancelled
from anchorplan.geometry.floor import floor_of
from anchorplan.jobs import Job
from anchorplan.plan.edits.variants import with_exact_drawing, with_overlap, with_reflections
from anchorplan.plan.presets import with_environment, with_hardware
from anchorplan.recent import forget_all
from anchorplan.solver.engine import Solver
from anchorplan.storage import RESOURCES
from plain_overlap import plain_peb
from samples import BENCHMARK, changed

ROOM, OFFICE, WAREHOUSE = (
    anchorplan.load(BENCHMARK / f"{name}.plan.json") for name in ("room", "office", "warehouse")
)
OVERLAP = changed(ROOM, scenario={"path_overlap": True})


def seconds(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def cold_seconds(plan, runs=5):
    """The median time of a whole solve with warm kernels and every cache emptied."""
    anchorplan.solve(plan, step_m=1.0)
    times = []
    for _ in range(runs):
        forget_all()
        times.append(seconds(lambda: anchorplan.solve(plan)))
    return statistics.median(times)


def beside(measure, plan, rounds=7):
    """The median of `measure()`, and of its ratio to a solve of the plan taken in turn with it."""
    pairs = np.array([(measure(), cold_seconds(plan, 3)) for _ in range(rounds)])
    return np.median(pairs[:, 0]), np.median(pairs[:, 0] / pairs[:, 1])


def peak_mb(plan, solve=anchorplan.solve):
    """The most that Python and NumPy hold at once; the kernels allocate nothing themselves."""
    forget_all()
    tracemalloc.start()
    solve(plan)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def floor_sample(plan, count):
    grid = anchorplan.solve(plan)
    rows, columns = np.random.default_rng(0).permutation(np.argwhere(grid.floor))[:count].T
    return np.stack([grid.x[columns], grid.y[rows]], axis=-1), grid.floor.sum()


def peer_seconds(plan, sample_size, anchor_count):
    """Timed on a sample of cells and anchors. Only the cost of the cells is scaled up."""
    points, cell_count = floor_sample(plan, sample_size)
    outline = shapely.orient_polygons(floor_of(plan).area).geoms[0].exterior
    anchors = plan.anchors[:: len(plan.anchors) // anchor_count][:anchor_count]

    def run(microphones):
        room = pyroomacoustics.Room.from_corners(np.array(outline.coords[:-1]).T, max_order=2)
        for anchor in anchors:
            room.add_source(anchor.position)
        room.add_microphone_array(microphones.T)
        return seconds(room.image_source_model)

    one, all_ = run(points[:1]), run(points)
    return (one + (all_ - one) * cell_count / (len(points) - 1)) * len(plan.anchors) / len(anchors)


def plain_seconds(plan):
    """The paths are given; only the bound is timed."""
    points, cell_count = floor_sample(plan, 100)
    paths = [anchorplan.probe(plan, point).paths for point in points]
    return seconds(lambda: [plain_peb(plan, found) for found in paths]) * cell_count / len(points)


def moved_seconds(plan):
    """The median over moving each anchor in turn by 30 cm."""
    solver, times = Solver(), []
    solver.solve(plan)
    for number, anchor in enumerate(plan.anchors):
        moved = replace(anchor, position=(anchor.position[0] + 0.3, anchor.position[1]))
        plan = replace(plan, anchors=(*plan.anchors[:number], moved, *plan.anchors[number + 1 :]))
        times.append(seconds(lambda plan=plan: solver.solve(plan)))
    return statistics.median(times)


def cancel_seconds(plan, whole_s):
    """The longest wait from `cancel` to the solve's end, over eight moments of a cold solve."""
    waits = []
    for share in np.linspace(0.02, 0.7, 8):
        forget_all()
        job, asked = Job(), []
        timer = threading.Timer(
            share * whole_s,
            lambda job=job, asked=asked: (asked.append(time.perf_counter()), job.cancel()),
        )
        timer.start()
        try:
            Solver().solve(plan, job=job)
        except Cancelled:
            waits.append(time.perf_counter() - asked[0])
        timer.join()
    return max(waits)


def ten_buildings(plan):
    """Five by two copies, a metre apart."""
    shifts = [(49.0 * column, 16.0 * row) for column in range(5) for row in range(2)]

    def at(point, shift):
        return point[0] + shift[0], point[1] + shift[1]

    walls = (
        replace(w, name=f"{w.name} {s}", start=at(w.start, s), end=at(w.end, s))
        for s in shifts
        for w in plan.walls
    )
    anchors = (
        replace(a, name=f"{a.name} {s}", position=at(a.position, s))
        for s in shifts
        for a in plan.anchors
    )
    return replace(plan, walls=tuple(walls), anchors=tuple(anchors))


def with_dw3000(plan):
    """The fixed-loss material lets nothing through, so the walls become brick."""
    plan = with_environment(with_hardware(plan, "dw3000-ch5"), "industrial")
    return replace(plan, walls=tuple(replace(wall, material="brick") for wall in plan.walls))


def realistic_overlap(name):
    """CPU times of an example with a multipath receiver, and the errors of 300 cells."""
    plan = with_reflections(anchorplan.load(RESOURCES / "examples" / f"{name}.plan.json"))
    overlapping, exact = with_overlap(plan, True), with_exact_drawing(plan)
    ratios = []
    for separate in (exact, plan):
        separate_s = statistics.median(cpu_seconds(separate)[0] for _ in range(3))
        overlap_s, grid = cpu_seconds(with_overlap(separate, True))
        ratios.append(overlap_s / separate_s)
    cells = np.random.default_rng(0).permutation(np.argwhere(grid.peb < 1))[:300]
    bounds_m = [anchorplan.probe(overlapping, (grid.x[c], grid.y[r])).peb_m for r, c in cells]
    errors = abs(grid.peb[*cells.T] / bounds_m - 1)
    remark = f"{ratios[1]:.0f} × separate paths, {ratios[0]:.0f} × if exact; "
    remark += f"{np.mean(errors < 0.01):.1%} within 1 %, all within {errors.max():.2%}"
    row(f"{name} example, overlap, CPU", overlap_s, remark)


def cpu_seconds(plan):
    anchorplan.solve(plan, step_m=5.0)
    forget_all()
    start = time.process_time()
    grid = anchorplan.solve(plan)
    return time.process_time() - start, grid


def row(work, time_s, remark=""):
    shown = f"{time_s * 1e3:.1f} ms" if time_s < 1 else f"{time_s:,.2f} s"
    print(f"| {work} | {shown} | {remark} |", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--no-peer", action="store_true")
    print(
        f"{platform.machine()}, {os.cpu_count()} cores\n\n| Work | Time | Compared |\n|---|---|---|"
    )
    with_peer, whole_s = not parser.parse_args().no_peer, []
    for name, plan, sample, rounds in (
        ("room, separate paths", ROOM, (5000, 2), 7),
        ("room, path overlap", OVERLAP, (5000, 2), 7),
        ("office, separate paths", OFFICE, (100, 4), 1),
    ):
        whole_s.append(cold_seconds(plan, 9))
        remark = ""
        if with_peer:
            peer_s, ratio = beside(functools.partial(peer_seconds, plan, *sample), plan, rounds)
            remark = f"{ratio:,.0f} × the peer, which takes {peer_s:,.0f} s"
        row(name, whole_s[-1], remark)
    _, overlap, office = whole_s
    cooperating = changed(
        replace(OVERLAP, anchors=(), agents=OVERLAP.anchors), scenario={"mode": "coop"}
    )
    coop, ratio = beside(lambda: cold_seconds(cooperating, 1), OVERLAP, 5)
    row("room, `coop`, two resting agents, overlap", coop, f"{ratio:.1f} × `sync`")
    moved, ratio = beside(lambda: moved_seconds(OFFICE), OFFICE)
    row("office, one anchor moved", moved, f"{ratio:.3f} of the full solve")
    finer = changed(OFFICE, grid={"step_m": OFFICE.grid.step_m / 10**0.5})
    for name, plan in (("cells", finer), ("building", ten_buildings(OFFICE))):
        larger, ratio = beside(lambda plan=plan: cold_seconds(plan, 1), OFFICE)
        memory = peak_mb(plan) / peak_mb(OFFICE)
        row(
            f"office, ten times the {name}",
            larger,
            f"{ratio:.1f} × the time, {memory:.1f} × the memory",
        )
    for name, plan in (("the paper's radio", WAREHOUSE), ("DW3000", with_dw3000(WAREHOUSE))):
        kept_mb = peak_mb(plan, lambda plan: Solver().solve(plan))
        row(
            f"warehouse, {name}",
            cold_seconds(plan, 3),
            f"{peak_mb(plan):.0f} MB; {kept_mb:.0f} MB with the window's cache",
        )
    for name in ("flat", "office", "warehouse"):
        realistic_overlap(name)
    waits = [
        cancel_seconds(plan, whole)
        for plan, whole in ((OVERLAP, overlap), (OFFICE, office), (cooperating, coop))
    ]
    row("longest wait for a cancelled solve", max(waits))
    if with_peer:
        row("plain NumPy, room, path overlap", plain_seconds(OVERLAP))


if __name__ == "__main__":
    main()
