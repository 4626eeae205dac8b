"""Measured errors over the expected ones at surveyed sites. docs/real-ranges.md gives the method.

Run: python tests/benchmarks/real_sites.py DIR
"""

import csv
import itertools
import sys
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np

import anchorplan
from anchorplan import Node, Wall
from anchorplan.bound.point import tag_links
from anchorplan.expected.engine import HUBER_M
from anchorplan.expected.point import fix_from
from anchorplan.plan.settings import FittedErrors, Heights, Site

# Hardware, installation and clutter, from each source's description.
SITES = {
    "ghent-iiot": ("dw1000-ch1", "calibrated", "none"),
    "contest-room": ("dw1000-ch2", "calibrated", "none"),
    "cuhk-lab": ("dw1000-ch5", "rough", "none"),
    "michigan-nodes": ("dw1000-ch5", "rough", "none"),
    "warsaw-flat": ("dw1000-ch2", "rough", "furnished"),
}


def rows_of(path):
    return list(csv.DictReader(path.open(encoding="utf-8"))) if path.exists() else []


def numbers(row, keys):
    return [float(row[key]) for key in keys.split()]


class SurveyedSite:
    def __init__(self, folder):
        self.anchors, self.spots = (
            {row[key]: np.array(numbers(row, "x y z")) for row in rows_of(folder / name)}
            for key, name in (("name", "anchors.csv"), ("spot", "points.csv"))
        )
        self.ranges = defaultdict(lambda: defaultdict(dict))
        for row in rows_of(folder / "ranges.csv"):
            self.ranges[row["spot"]][row["epoch"]][row["anchor"]] = float(row["range_m"])
        hardware, installation, clutter = SITES[folder.name]
        self.plan = replace(
            anchorplan.new_plan(hardware),
            walls=tuple(self._walls(folder)),
            anchors=tuple(Node(n, tuple(at[:2]), at[2]) for n, at in self.anchors.items()),
            # Only links that gave ranges are used, so none is out of range.
            site=Site(installation, clutter, range_m=10_000),
        )
        self.plan = replace(self.plan, radio=replace(self.plan.radio, detection_threshold_db=None))

    @staticmethod
    def _walls(folder):
        for number, row in enumerate(rows_of(folder / "walls.csv")):
            ends = (tuple(numbers(row, keys)) for keys in ("x1 y1", "x2 y2"))
            yield Wall(f"W{number}", *ends, "concrete", thickness_m=0.05)
        for row in rows_of(folder / "racks.csv"):
            x0, y0, x1, y1 = numbers(row, "x0 y0 x1 y1")
            ring = itertools.pairwise([(x0, y0), (x1, y0), (x1, y1), (x0, y1), (x0, y0)])
            yield from (Wall(f"{row['name']} {n}", *ends, "rack") for n, ends in enumerate(ring))

    def fixes(self):
        """Each spot with the names of some links, and (epoch, link) of their ranges."""
        for spot, epochs in self.ranges.items():
            by_links = defaultdict(list)
            for ranges in epochs.values():
                by_links[tuple(sorted(ranges))].append([ranges[name] for name in sorted(ranges)])
            yield from ((spot, k, np.array(v)) for k, v in by_links.items() if len(k) >= 3)

    def links(self, spot, names, fitted=None):
        at = self.spots[spot]
        site = replace(self.plan.site, fitted=fitted)
        plan = replace(self.plan, heights=Heights(tag_m=at[2]), site=site)
        heard = {link.source.name: link for link in tag_links(plan, tuple(at[:2])).heard}
        return plan, [heard[name] for name in names]

    def measured(self, huber_m):
        errors = []
        for spot, names, ranges in self.fixes():
            anchors = np.array([self.anchors[name] for name in names]) - self.spots[spot]
            errors += np.hypot(*solved(anchors, ranges, huber_m).T).tolist()
        return np.percentile(errors, (50, 95))

    def expected(self, huber_m, fitted=None):
        errors, weights = [], []
        for spot, names, ranges in self.fixes():
            fix = fix_from(*self.links(spot, names, fitted))[0]
            errors += fix._replace(huber_m=huber_m).sampled_m(1024).tolist()
            weights += [len(ranges)] * 1024
        return np.percentile(errors, (50, 95), weights=weights, method="inverted_cdf")

    def variances(self):
        """Of link, common offset and noise, from the links that cross nothing."""
        medians, noise = [], []
        for spot, epochs in self.ranges.items():
            names = sorted({name for ranges in epochs.values() for name in ranges})
            for link in self.links(spot, names)[1]:
                name = link.source.name
                if not link.arrivals[0].path.crossings:
                    own = [ranges[name] for ranges in epochs.values() if name in ranges]
                    medians.append(np.median(own) - link.arrivals[0].path.length_m)
                    noise.append(np.var(own))
        return np.var(medians), np.mean(medians) ** 2, np.median(noise)


def solved(anchors, ranges, huber_m):
    """(epoch, x or y), with the true spot as the origin: linear, then least squares, then Huber."""
    rows = np.c_[-2 * anchors[:, :2], np.ones(len(anchors))]
    at = np.linalg.lstsq(rows, (ranges**2 - (anchors**2).sum(axis=1)).T)[0][:2].T
    for step in range(200):
        runs = at[:, None] - anchors[:, :2]
        lengths = np.sqrt((runs**2).sum(axis=2) + anchors[:, 2] ** 2)
        gradients, residuals = runs / lengths[..., None], ranges - lengths
        weights = np.minimum(1, (huber_m if step >= 60 else np.inf) / (abs(residuals) + 1e-12))
        weighted = gradients.swapaxes(1, 2) * weights[:, None]
        normal = weighted @ gradients + 0.05 * np.eye(2)
        at = at + np.linalg.solve(normal, weighted @ residuals[..., None])[..., 0]
    return at


def main(folder):
    sites = {name: SurveyedSite(folder / name) for name in SITES}
    variances = {name: site.variances() for name, site in sites.items()}
    print("site, engine: measured, expected, their ratio, and that with σs from the other sites")
    for name, site in sites.items():
        others = [variances[n] for n in SITES if n != name and SITES[n][1] == SITES[name][1]]
        fitted = FittedErrors(*np.sqrt(np.mean(others, axis=0)))
        for engine, huber_m in HUBER_M.items():
            measured, expected = site.measured(huber_m), site.expected(huber_m)
            ratios = measured / expected, measured / site.expected(huber_m, fitted)
            sizes = (100 * measured).round(1), (100 * expected).round(1)
            print(f"{name}, {engine}:", *sizes, *np.round(ratios, 2), flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
