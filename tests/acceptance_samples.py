"""Simulated acceptance tests, and the surveyed sites as plans."""

import csv
from dataclasses import replace

import numpy as np

from anchorplan.expected.clutter import unseen_obstacles
from anchorplan.expected.range_errors import INSTALLATIONS
from anchorplan.formats.logs import read_log, with_log_file
from anchorplan.formats.logs.points import read_points
from anchorplan.plan.acceptance import Log, Readings, TestPoint
from anchorplan.plan.edits import acceptance_edits as edits
from anchorplan.plan.items import Node, Wall
from anchorplan.plan.presets import new_plan
from anchorplan.plan.settings import Grid, Heights, Site
from samples import plan_of, ring

ANCHORS = [(0.3, 0.3), (15.7, 0.4), (15.6, 10.7), (0.4, 10.6), (7, 0.3), (9, 10.7)]


def hall(anchors=ANCHORS, corners=((0, 0), (16, 0), (16, 11), (0, 11)), **site):
    walls = plan_of(ring(list(corners))).walls
    return replace(
        new_plan(),
        walls=tuple(replace(wall, material="concrete") for wall in walls),
        anchors=tuple(Node(f"A{n}", at) for n, at in enumerate(anchors, 1)),
        heights=Heights(1.0, 2.6, 4.0),
        site=Site(**{"clutter": "none"} | site),
        grid=Grid(0.25),
    )


def with_random_points(plan, count, random):
    places = random.uniform((1, 1), (15, 10), (count, 2)).round(2).tolist()
    return edits.with_points(plan, (TestPoint(f"P{n}", tuple(p)) for n, p in enumerate(places, 1)))


def simulated(plan, random, epochs=10, lasting="link"):
    """(spot, epoch, anchor) in metres. Biases last for a "link", an "anchor" or only a "fix"."""
    points, anchors = plan.acceptance.points, plan.anchors
    link_m, common_m, noise_m = INSTALLATIONS[plan.site.installation]
    spots = np.array([(*p.position, plan.tag_height_m) for p in points])
    places = np.array([(*a.position, plan.height_of(a)) for a in anchors])
    unseen = np.array([[unseen_obstacles(plan, a, p.position) for a in anchors] for p in points])
    full = (len(points), epochs, len(anchors))
    shape = full if lasting == "fix" else (len(points), 1, len(anchors))
    biased = (1, 1, len(anchors)) if lasting == "anchor" else shape
    obstacles_m = random.poisson(unseen[:, None], shape) * random.lognormal(
        np.log(0.21), 0.85, shape
    )
    return (
        np.linalg.norm(spots[:, None] - places, axis=2)[:, None]
        + random.normal(0, link_m, biased)
        + random.normal(0, common_m, (*biased[:2], 1))
        + random.normal(0, noise_m, full)
        + obstacles_m
    )


def with_ranges(plan, range_m, spots=None, between_anchors=False):
    count, epochs, anchors = range_m.shape
    epoch, device = np.divmod(np.arange(range_m.size), anchors)
    spot = np.repeat(np.arange(count), epochs)
    data = Readings(spot, np.full((len(spot), 2), np.nan), epoch, device, range_m.ravel()).packed()
    names = [
        tuple(item.name for item in items)
        for items in (spots or plan.acceptance.points, plan.anchors)
    ]
    return edits.with_log(plan, Log("simulated.csv", *names, data, 0, between_anchors))


def plain_log(plan, range_m):
    rows = (
        f"{plan.acceptance.points[s].name},{e},{plan.anchors[a].name},{range_m[s, e, a]:.3f}\n"
        for s, e, a in np.ndindex(range_m.shape)
    )
    return "spot,epoch,anchor,range_m\n" + "".join(rows)


def with_fault(cause, range_m, plan, random):
    """The ranges as they are logged with the fault, and the anchors that are to be named."""
    range_m, (first, second) = range_m.copy(), random.choice(range_m.shape[2], 2, replace=False)
    spots = np.array([(*p.position, plan.tag_height_m) for p in plan.acceptance.points])
    places = np.array([(*a.position, plan.height_of(a)) for a in plan.anchors])
    moved, named = places.copy(), {plan.anchors[first].name}
    if cause == "swap":
        range_m[..., [first, second]] = range_m[..., [second, first]]
        named.add(plan.anchors[second].name)
    elif cause == "position":
        moved[first, random.integers(2)] += random.choice([-1, 1])
    elif cause == "delay":
        range_m[..., first] += random.choice([-0.5, 0.5])
    elif cause == "unit":
        range_m, named = range_m * random.choice([1000, 100, 1 / 0.3048, 0.3048]), set()
    elif cause == "mirror":
        axis, named = random.integers(2), set()
        moved[:, axis] = places[:, axis].min() + places[:, axis].max() - places[:, axis]
    else:  # something stands before the anchor, and shades a sector
        runs = (
            (spots - places[first])[:, :2]
            @ (1, 1j)
            / (complex(8, 5.5) - complex(*places[first, :2]))
        )
        order = np.argsort(np.angle(runs))[:: random.choice([-1, 1])]
        range_m[order[: random.integers(1, len(spots) // 2)], :, first] += random.uniform(0.6, 1.2)
    true_m, planned_m = (np.linalg.norm(spots[:, None] - p, axis=2) for p in (moved, places))
    return range_m + (true_m - planned_m)[:, None], named


def surveyed_site(folder, log="ranges.csv", between_anchors=False, **site):
    """A box around the site, with its racks or walls."""

    def rows(file):
        text = (folder / file).read_text() if (folder / file).exists() else ""
        return list(csv.DictReader(text.splitlines()))

    anchors = [
        Node(r["name"], (float(r["x"]), float(r["y"])), float(r["z"])) for r in rows("anchors.csv")
    ]
    places = [(float(r["x"]), float(r["y"])) for r in rows("anchors.csv") + rows("points.csv")]
    (x0, y0), (x1, y1) = (
        (np.min(places, axis=0) - 1).tolist(),
        (np.max(places, axis=0) + 1).tolist(),
    )
    plan = hall([], [(x0, y0), (x1, y0), (x1, y1), (x0, y1)], data_rate_kbps=110, **site)
    walls = list(plan.walls)
    for row in rows("racks.csv"):
        x0, y0, x1, y1 = (float(row[key]) for key in ("x0", "y0", "x1", "y1"))
        sides = ring([(x0, y0), (x1, y0), (x1, y1), (x0, y1)])
        walls += [
            Wall(f"{row['name']}-{n}", *side, "rack", height_m=2.5) for n, side in enumerate(sides)
        ]
    for n, row in enumerate(rows("walls.csv")):
        x0, y0, x1, y1 = map(float, row.values())
        walls.append(Wall(f"F{n}", (x0, y0), (x1, y1), "concrete", thickness_m=0.05))
    plan = replace(plan, walls=tuple(walls), anchors=tuple(anchors))
    plan = edits.with_points(plan, read_points(folder / "points.csv", plan)[0])
    return with_log_file(plan, read_log(folder / log), between_anchors)[0]
