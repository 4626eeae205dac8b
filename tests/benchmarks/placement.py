"""Placement by the bound against a regular grid, random layouts and differential evolution.

    python tests/benchmarks/placement.py [room|office|warehouse|small]…

Every method may use the whole floor at the plan's stand-off from the walls; only the placement
must also keep the minimum spacing. Times are CPU time. Every printed PEB is the full solver's.
"""

import argparse
import itertools
import math
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.optimize import differential_evolution
from scipy.spatial import KDTree

from anchorplan.geometry.floor import floor_of
from anchorplan.plan.cells import cells_of, plan_bounds
from anchorplan.plan.file import load
from anchorplan.plan.items import Node
from anchorplan.plan.placement import Placement
from anchorplan.plan.settings import Grid, Requirement
from anchorplan.planning.mounts import Mounts
from anchorplan.planning.placing import best_layout, fewest_anchors
from anchorplan.presentation.layer_image import error_text
from anchorplan.solver.engine import Solver

PLANS = Path(__file__).parent / "plans"
# The numbers of anchors to place, and the requirement to meet with the fewest.
CASES = {
    "room": ((2, 3, 4), Requirement(0.02, 0.95)),
    "office": ((28,), Requirement(0.1, 0.95)),
    "warehouse": ((26,), Requirement(0.3, 0.95)),
}
COARSE_CELLS = 3000
FINALISTS = 4
GRID_OFFSETS = ((0.5, 0.5), (0.25, 0.25), (0.75, 0.25), (0.25, 0.75))
MOST_GRID_ANCHORS = 400
POPULATION = 20


class Bench:
    def __init__(self, plan):
        self.plan = replace(plan, anchors=(), requirement=None)
        self.solver, self.mounts = Solver(), Mounts(self.plan)
        self.area_m2 = floor_of(plan).area.area
        self.coarse_m = math.sqrt(self.area_m2 / COARSE_CELLS)
        cells = cells_of(plan)
        centres = np.stack(np.meshgrid(cells.x, cells.y), axis=-1).reshape(-1, 2)
        self.allowed = KDTree(centres[self.mounts.allows(centres)])

    def load_kernels(self):
        """So that no method's time includes compiling."""
        listed = Placement(False, 0.15, False, (tuple(self.allowed.data[0].tolist()),))
        best_layout(replace(self.plan, placement=listed), 1)

    def spread(self, points, coarse=False):
        anchors = tuple(Node(f"A{n}", (x, y)) for n, (x, y) in enumerate(np.array(points).tolist()))
        plan = replace(self.plan, anchors=anchors)
        return self.solver.solve(plan, self.coarse_m if coarse else None).distribution

    def cost(self, points):
        """The 90th percentile; beyond 100 m the share that lacks it, so that it still guides."""
        spread = self.spread(points, coarse=True)
        return min(spread.percentile(90), 100) + max(0.9 - spread.share_under(100), 0)

    def best_of(self, layouts):
        finalists = sorted(layouts, key=self.cost)[:FINALISTS]
        return min(self.spread(points).percentile(90) for points in finalists)

    def snapped(self, points):
        return self.allowed.data[self.allowed.query(np.reshape(points, (-1, 2)))[1]]

    def lattice(self, pitch_m, offset):
        """Points that fall in a wall or rack move to the nearest floor; those far off go."""
        left, bottom, right, top = plan_bounds(self.plan)
        axes = []
        for low, high, shift in zip((left, bottom), (right, top), offset, strict=True):
            count = max(round((high - low) / pitch_m), 1)
            axes.append(low + (np.arange(count) + shift) * (high - low) / count)
        points = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2)
        return self.snapped(points[self.allowed.query(points)[0] < pitch_m / 4])

    def grids(self):
        """Every distinct lattice, the smallest first."""
        found = {}
        pitches_m = math.sqrt(self.area_m2) / np.geomspace(0.7, MOST_GRID_ANCHORS**0.5, 150)
        for pitch_m, offset in itertools.product(pitches_m, GRID_OFFSETS):
            points = self.lattice(pitch_m, offset)
            found[points.tobytes()] = points
        return sorted(found.values(), key=len)

    def grid(self, count):
        """The best lattice of about `count` anchors; the next larger size is always let in."""
        grids = self.grids()
        most = min(len(points) for points in grids if len(points) >= count)
        return self.best_of([points for points in grids if 0.8 * count <= len(points) <= most])

    def smallest_grid(self, wanted):
        for points in self.grids():
            near = self.spread(points, True).share_under(wanted.peb_m) > wanted.coverage - 0.02
            if near and self.spread(points).share_under(wanted.peb_m) >= wanted.coverage:
                return len(points)
        return None

    def random_layouts(self, count, number):
        rng = np.random.default_rng(1)
        return [rng.choice(self.allowed.data, count, replace=False) for _ in range(number)]

    def evolved(self, count, seconds):
        """A small population: the default one would not finish a generation in the time."""
        left, bottom, right, top = plan_bounds(self.plan)
        end_s = time.process_time() + seconds
        found = differential_evolution(
            lambda flat: self.cost(self.snapped(flat)),
            [(left, right), (bottom, top)] * count,
            init=np.reshape(self.random_layouts(count, POPULATION), (POPULATION, -1)),
            callback=lambda intermediate_result: time.process_time() > end_s,
            maxiter=10**6,
            tol=0,
            polish=False,
            seed=1,
        )
        return self.spread(self.snapped(found.x)).percentile(90)


def timed(work):
    started_s = time.process_time()
    return work(), time.process_time() - started_s


def centimetres(metres):
    """One more digit than elsewhere: in the room, the two best methods nearly tie."""
    return f"{metres * 100:#.4g}"


def compare_errors(name, bench, count):
    placed, seconds = timed(lambda: best_layout(bench.plan, count))
    errors_m = (
        placed.after.floor.percentile_90_m,
        bench.grid(count),
        bench.best_of(bench.random_layouts(count, 200)),
        bench.evolved(count, seconds),
    )
    return name, count, *map(centimetres, errors_m), f"{seconds:.0f} s"


def compare_counts(name, bench, wanted):
    fewest, fewest_s = timed(lambda: fewest_anchors(replace(bench.plan, requirement=wanted)))
    ours, grid = len(fewest.plan.anchors), bench.smallest_grid(wanted)
    saved = f"{1 - ours / grid:.0%}" if grid and fewest.after.passed else "–"
    return (
        name,
        f"{error_text(wanted.peb_m)} on {wanted.coverage:.0%}",
        ours if fewest.after.passed else f"missed with {ours}",
        grid or f"over {MOST_GRID_ANCHORS}",
        saved,
        f"{fewest_s:.0f} s",
    )


def enumerated(count, seed):
    """The room with 20 listed spots, against every choice among them."""
    bench = Bench(replace(load(PLANS / "room.plan.json"), grid=Grid(0.1)))
    points = np.random.default_rng(seed).choice(bench.allowed.data, 20, replace=False).round(3)
    listed = Placement(False, 0.15, False, tuple(map(tuple, points.tolist())), 0.0)
    found_m = best_layout(replace(bench.plan, placement=listed), count).after.floor.percentile_90_m
    choices = list(itertools.combinations(points, count))
    best_m = min(bench.spread(choice).percentile(90) for choice in choices)
    gap = f"{found_m / best_m - 1:.2%}"
    return count, len(choices), centimetres(best_m), centimetres(found_m), gap


def print_table(header, rows):
    for row in (header, ["---"] * len(header), *rows) if rows else ():
        print("| " + " | ".join(map(str, row)) + " |")
    print(flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", metavar="room|office|warehouse|small")
    names = parser.parse_args().names or [*CASES, "small"]
    if set(names) - {*CASES, "small"}:
        parser.error("choose from the names above")
    benches = {name: Bench(load(PLANS / f"{name}.plan.json")) for name in names if name != "small"}
    for bench in benches.values():
        bench.load_kernels()
    print_table(
        ("Plan", "Anchors", "Placement, cm", "Grid", "Best of 200 random", "Evolution", "CPU time"),
        [compare_errors(name, benches[name], n) for name in benches for n in CASES[name][0]],
    )
    print_table(
        ("Plan", "Requirement", "Placement", "Grid", "Saved", "CPU time"),
        [compare_counts(name, benches[name], CASES[name][1]) for name in benches],
    )
    small = [enumerated(count, count) for count in (2, 3, 4)] if "small" in names else []
    print_table(("Anchors", "Layouts", "Optimum", "Placement", "Gap"), small)


if __name__ == "__main__":
    main()
