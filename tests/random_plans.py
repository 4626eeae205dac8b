"""Seeded random plans that between them use every setting."""

import math
from dataclasses import replace

import numpy as np
import shapely

from anchorplan.plan.items import Antenna, Node, Zone
from anchorplan.plan.presets import library_materials
from anchorplan.plan.settings import Diffuse, Heights, Radio, Scenario
from samples import L_SHAPE, plan_of, ring


def star_room(rng, corners=8):
    """The corners of a room that is almost always non-convex, anticlockwise."""
    angles = (np.arange(corners) + rng.uniform(-0.3, 0.3, corners)) * math.tau / corners
    radii = rng.uniform(3, 5, corners) * np.where(np.arange(corners) % 3, 1.6, 0.8)
    return [(r * math.cos(a), r * math.sin(a)) for r, a in zip(radii, angles, strict=True)]


def points_in(rng, corners, count, margin_m=0.2):
    inside = shapely.Polygon(corners).buffer(-margin_m)
    tried = rng.uniform(inside.bounds[:2], inside.bounds[2:], (40 * count, 2))
    return [tuple(p) for p in tried[shapely.contains_xy(inside, *tried.T)][:count].tolist()]


def moved(plan, angle_rad, shift):
    def place(point):
        return moved_point(point, angle_rad, shift)

    return replace(
        plan,
        walls=tuple(replace(w, start=place(w.start), end=place(w.end)) for w in plan.walls),
        anchors=tuple(replace(node, position=place(node.position)) for node in plan.anchors),
        agents=tuple(replace(node, position=place(node.position)) for node in plan.agents),
    )


def moved_point(point, angle_rad, shift):
    turned = complex(*point) * complex(math.cos(angle_rad), math.sin(angle_rad))
    return turned.real + shift[0], turned.imag + shift[1]


def misbuilt(plan, wall_shifts_m, anchor_shifts_m):
    """Each wall moved to its left, and each anchor by its x and y."""

    def shifted(wall, shift_m):
        along = complex(*wall.end) - complex(*wall.start)
        step = 1j * along / abs(along) * shift_m
        start, end = (moved_point(at, 0, (step.real, step.imag)) for at in (wall.start, wall.end))
        return replace(wall, start=start, end=end)

    anchors = zip(plan.anchors, anchor_shifts_m, strict=True)
    return replace(
        plan,
        walls=tuple(map(shifted, plan.walls, wall_shifts_m)),
        anchors=tuple(replace(a, position=moved_point(a.position, 0, by)) for a, by in anchors),
    )


def any_plan(seed, overlap):
    """Half of the rooms are square to the grid, with nodes on round coordinates or on walls."""
    rng = np.random.default_rng(seed)

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    square = pick(True, False)
    corners = L_SHAPE if square else star_room(rng)
    spots = points_in(rng, corners, 9, 0.6)
    if square:
        spots = [(round(2 * x) / 2, round(2 * y) / 2) for x, y in spots]
        spots[0] = pick(spots[0], (11, 3), (0, 0), (10.95, 0.05))
    x, y = spots[6]
    segments = ring(corners) + ring([(x, y), (x + 0.5, y), (x + 0.5, y + 0.5), (x, y + 0.5)])
    segments += [tuple(spots[7:9])]
    plan = plan_of(segments, spots[: pick(1, 3, 4)])
    real = pick(True, False)
    walls = tuple(
        replace(
            wall,
            material=pick("reference", "brick", "glass", "metal") if real else "reference",
            height_m=pick(None, 0.8, 1.7, 2.8) if number >= len(corners) else None,
        )
        for number, wall in enumerate(plan.walls)
    )
    antenna = Antenna(rng.uniform(0, 360), pick(60, 180))
    anchors = tuple(
        replace(node, height_m=pick(None, 0.45, 2.9), antenna=pick(None, None, antenna))
        for node in plan.anchors
    )
    sampled = Diffuse(samples=((0, 1e-9), (4, 5e-8), (30, 1e-8), (70, 0)))
    zone = Zone("Z", ((-9, -9), (3, -9), (3, 9), (-9, 9)), diffuse=pick(sampled, Diffuse(4e-6)))
    levels = Heights(1.05, 2.5, 3, pick(None, "concrete"), pick(None, "metal"), pick(True, False))
    return replace(
        plan,
        materials=library_materials(),
        walls=walls,
        anchors=anchors,
        agents=tuple(Node(f"T{n}", at, gain_dbi=pick(0, 2)) for n, at in enumerate(spots[4:6])),
        zones=pick((), (), (zone,)),
        heights=pick(None, levels),
        diffuse=Diffuse(distance_exponent=pick(0, 0, 1.5), chi=pick(0.98, 1)),
        radio=Radio(
            pulse_ns=pick(0.5, 1, 2),
            roll_off=pick(0.6, 0.6, 0.6, 0, 0.2, 1),
            snr_at_1m_db=pick(29.5, 29.5, 55),
            receiver=pick("multipath", "multipath", "multipath", "first-path"),
            max_anchors=pick(None, None, 3),
            ranging_floor_m=pick(0, 0, 0.05),
            detection_threshold_db=pick(None, None, 3.3),
        ),
        scenario=Scenario(
            mode=pick("sync", "nsync", "nsync-async", "coop"),
            max_order=pick(1, 2, 2, 3),
            path_overlap=overlap,
            phase=pick("carrier", "averaged"),
            line_of_sight=pick(True, True, True, False),
            repeated=pick(True, False),
            clock_offsets=pick(True, False),
            through_walls=real and pick(True, False),
            min_mirror_length_m=pick(0, 0.6),
            wall_sigma_m=pick(0, 0.04),
            anchor_sigma_m=pick(0, 0.02),
        ),
    )
