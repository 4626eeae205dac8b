"""How far the kernels are from the processor's limits, on one core and the room plan.

Run: python tests/benchmarks/kernels.py. It compiles afresh, to read the generated code.
"""

import os
import re
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

CACHE = tempfile.TemporaryDirectory()
os.environ["NUMBA_CACHE_DIR"] = CACHE.name
sys.path.insert(0, str(Path(__file__).parents[1]))
import anchorplan  # noqa: E402
from anchorplan.compiled import kernel  # noqa: E402
from anchorplan.jobs import Job  # noqa: E402
from anchorplan.radio.diffuse import Channel  # noqa: E402
from anchorplan.solver.engine import Solver  # noqa: E402
from anchorplan.solver.grid_link import GridLink  # noqa: E402
from anchorplan.solver.kernels import bundles, combine, elimination, separate_paths  # noqa: E402
from anchorplan.solver.kernels.lanes import WIDTH, gather_four, load, root, spread, store  # noqa: E402
from anchorplan.solver.overlap.gram_tables import overlap_tables  # noqa: E402
from anchorplan.solver.scheduling.tile_sum import TileSum  # noqa: E402
from anchorplan.solver.sources import terms_of  # noqa: E402
from samples import BENCHMARK, changed  # noqa: E402

ROOM = anchorplan.load(BENCHMARK / "room.plan.json")
OVERLAP = changed(ROOM, scenario={"path_overlap": True})
SIZE, TURNS = 1024, 4000


@kernel
def roots(values, out):
    for _ in range(TURNS):
        for at in range(0, SIZE, WIDTH):
            store(out, at, 1.0 / root(load(values, at)))


@kernel
def look_ups(values, out):
    for turn in range(TURNS):
        for at in range(0, SIZE, WIDTH):
            a, b, c, d = gather_four(values, load(values, at), turn & 7)
            store(out, at, (a + b) + (c + d))


@kernel
def products(values, out):
    a = b = c = d = spread(0.0)
    for _ in range(TURNS):
        shared = load(values, 0)
        for at in range(0, SIZE, 4 * WIDTH):
            a, b = a + shared * load(values, at), b + shared * load(values, at + WIDTH)
            c, d = c + shared * load(values, at + 16), d + shared * load(values, at + 24)
    store(out, 0, a + b + c + d)


def least_seconds(work):
    times = []
    for _ in range(7):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def seconds_each(loop):
    """For one operation on eight lanes, with all data in the first cache."""
    values, out = np.arange(SIZE) % 500 + 1.0, np.empty(SIZE)
    return least_seconds(lambda: loop(values, out)) / (TURNS * SIZE / WIDTH)


def seconds_in(owner, method, plan):
    """The least time that a solve on one thread spends in the method."""
    original, totals = getattr(owner, method), []

    def timed(*arguments):
        start = time.perf_counter()
        result = original(*arguments)
        totals[-1] += time.perf_counter() - start
        return result

    setattr(owner, method, timed)
    for _ in range(7):
        totals.append(0.0)
        Solver(threads=1, kept_bytes=0).solve(plan)
    setattr(owner, method, original)
    return min(totals)


def overlap_operations(grid):
    """The look-ups of four entries and the multiply-adds that eight cells need, on average."""
    terms = terms_of(OVERLAP, ROOM.anchors[0], False, ROOM.diffuse, False)
    gram, _ = overlap_tables(Channel(ROOM.radio, ROOM.diffuse), False, terms, Job())
    cells = np.random.default_rng(0).permutation(np.argwhere(grid.floor))[:200]
    counts = np.zeros(2)
    for row, column in cells:
        paths = anchorplan.probe(ROOM, (grid.x[column], grid.y[row])).paths
        for anchor in ROOM.anchors:
            delays = np.array([p.excess_delay_ns for p in paths if p.source == anchor.name])
            near = np.triu(abs(delays[:, None] - delays) * gram.knots_per_ns < gram.reach).sum()
            counts += 4 * near, 48 * near + 7 * len(delays) ** 3 / 6
    return counts / len(cells)


def row(name, taken_s, limit_s):
    print(f"| {name} | {taken_s * 1e3:.1f} ms | {limit_s * 1e3:.1f} ms | {taken_s / limit_s:.1f} |")


def main():
    grid = anchorplan.solve(ROOM)
    root_s, four_s, product_s = map(seconds_each, (roots, look_ups, products))
    print(f"root and division {root_s:.1e} s, look-up {four_s:.1e} s, product {product_s:.1e} s")
    print("| Kernel | Takes | Limit | Ratio |")
    separate_s = grid.path_count.sum() / WIDTH * (root_s + four_s / 2)
    row("separate paths", seconds_in(GridLink, "block", ROOM), separate_s)
    overlap_s = grid.floor.sum() / WIDTH * overlap_operations(grid) @ (four_s, product_s)
    row("path overlap", seconds_in(GridLink, "block", OVERLAP), overlap_s)
    # Each link's six planes are read, and the maps are written.
    moved = np.ones(6 * len(ROOM.anchors) * grid.floor.sum() + 5 * grid.peb.size)
    halves = np.array_split(moved[: len(moved) // 2 * 2], 2)
    row("sum", seconds_in(TileSum, "finish", ROOM), least_seconds(lambda: np.copyto(*halves)))
    steps = (
        bundles.add_bundles,
        separate_paths.add_separate,
        elimination.eliminate,
        combine.finish_tile,
    )
    for step in steps:
        code = next(iter(step.inspect_asm().values()))
        kinds = re.findall(r"\bv(?:fn?m\w+\d|add|sub|mul|div|sqrt)([ps])d\b", code)
        print(f"{step.__name__}: {kinds.count('p')} of {len(kinds)} operations are on vectors")


if __name__ == "__main__":
    main()
