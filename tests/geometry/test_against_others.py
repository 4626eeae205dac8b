"""Paths against pyroomacoustics, brute force, and published measurements."""

import csv
import itertools
import math
from dataclasses import replace

import numpy as np
import pyroomacoustics
import pytest
import shapely

from anchorplan.bound.point import probe
from anchorplan.geometry.paths import End, echo_paths, paths_between
from anchorplan.geometry.regions import virtual_anchors
from anchorplan.plan.settings import Heights
from random_plans import points_in, star_room
from samples import L_SHAPE, plan_of, real_file, ring


def peer_lengths(corners, source, receivers, order, ceiling_m=None):
    room = pyroomacoustics.Room.from_corners(np.transpose(corners), max_order=order)
    if ceiling_m:
        room.extrude(ceiling_m)
    room.add_source(source)
    room.add_microphone_array(np.transpose(receivers))
    room.image_source_model()
    images = room.sources[0].images.T
    return [
        np.sort(np.linalg.norm(images[visible.astype(bool)] - receiver, axis=1))
        for visible, receiver in zip(room.visibility[0], receivers, strict=True)
    ]


def near_a_corner(paths, corners):
    """The peer works in single precision."""
    marks = shapely.MultiPoint(corners)
    return any(shapely.LineString(path.ray).distance(marks) < 2e-3 for path in paths)


@pytest.mark.parametrize("seed", range(8))
def test_random_non_convex_rooms(seed):
    rng = np.random.default_rng(seed)
    corners = star_room(rng)
    source, *receivers = points_in(rng, corners, 13)
    plan, compared = plan_of(ring(corners), [source], max_order=4), 0
    for at, expected in zip(receivers, peer_lengths(corners, source, receivers, 4), strict=True):
        paths = probe(plan, at).paths
        if not near_a_corner(paths, corners):
            np.testing.assert_allclose(sorted(path.length_m for path in paths), expected, atol=1e-3)
            compared += 1
    assert compared >= 6


@pytest.mark.parametrize("seed", range(4))
def test_an_extruded_non_convex_room(seed):
    rng = np.random.default_rng(seed)
    corners = star_room(rng) if seed else L_SHAPE
    source, *receivers = points_in(rng, corners, 9)
    heights = Heights(1.13, 2.41, 3.0, "reference", "reference")
    plan, compared = replace(plan_of(ring(corners), [source], max_order=3), heights=heights), 0
    peer = peer_lengths(corners, (*source, 2.41), [(*at, 1.13) for at in receivers], 3, 3.0)
    # In three dimensions its rounding now and then drops a path that it finds a centimetre away.
    beside = peer_lengths(corners, (*source, 2.42), [(*at, 1.13) for at in receivers], 3, 3.0)
    for at, expected, nearby in zip(receivers, peer, beside, strict=True):
        paths = probe(plan, at).paths
        if len(expected) == len(nearby) and not near_a_corner(paths, corners):
            np.testing.assert_allclose(sorted(path.length_m for path in paths), expected, atol=1e-3)
            compared += 1
    assert compared >= 4


def brute_force(segments, source, receiver, max_order):
    """Tries every sequence of walls."""
    walls = [(complex(*a), complex(*b)) for a, b in segments]

    def meets(start, end, wall):
        a, b = ((point - wall[0]) / (wall[1] - wall[0]) for point in (start, end))
        share = a.imag / (a.imag - b.imag) if a.imag != b.imag else -1
        on_wall = 1e-9 < share < 1 - 1e-9 and 0 < (a + share * (b - a)).real < 1
        return start + share * (end - start) if on_wall else None

    def exists(sequence):
        images = [complex(*source)]
        for a, b in (walls[number] for number in sequence):
            images.append(a + ((images[-1] - a) / (b - a)).conjugate() * (b - a))
        ray = [complex(*receiver)]
        for number, image in zip(sequence[::-1], images[:0:-1], strict=True):
            ray.append(meets(ray[-1], image, walls[number]))
            if ray[-1] is None:
                return False
        legs = itertools.pairwise([*ray, images[0]])
        return all(meets(*leg, wall) is None for leg in legs for wall in walls)

    orders = range(max_order + 1)
    sequences = (s for n in orders for s in itertools.product(range(len(walls)), repeat=n))
    return {tuple(f"W{number + 1}" for number in s) for s in sequences if exists(s)}


@pytest.mark.parametrize("seed", range(6))
def test_scattered_and_crossing_walls_against_brute_force(seed):
    rng = np.random.default_rng(seed)
    segments = ring(star_room(rng, 6)) + [
        tuple(map(tuple, ends)) for ends in rng.uniform(-4, 4, (5, 2, 2)).tolist()
    ]
    plan = plan_of(segments, max_order=3)
    for source, receiver in (map(tuple, pair) for pair in rng.uniform(-3, 3, (3, 2, 2)).tolist()):
        found = [path.walls for path in paths_between(plan, End(source, 0), End(receiver, 0))]
        assert sorted(found) == sorted(brute_force(segments, source, receiver, 3))
        echoes = echo_paths(plan, End(source, 0))
        both_ways = [
            walls for path in echoes for walls in (path.walls, path.walls[::-1])[: path.amplitude]
        ]
        assert sorted(both_ways) == sorted(brute_force(segments, source, source, 3) - {()})


def rows_of(name):
    with real_file(name).open() as stream:
        return list(csv.DictReader(stream))


def walls_in(name):
    return [
        ((float(r["x1"]), float(r["y1"])), (float(r["x2"]), float(r["y2"]))) for r in rows_of(name)
    ]


def test_the_published_virtual_anchors_of_the_seminar_room():
    published = rows_of("seminar-room/anchors_and_vas.csv")
    anchors = [(float(row["x"]), float(row["y"])) for row in published if row["order"] == "0"]
    plan = plan_of(walls_in("seminar-room/semroom_segments.csv"), anchors)
    mirrored = [row for row in published if row["order"] != "0"]
    assert len(mirrored) == 9
    for row in mirrored:
        images = virtual_anchors(plan, plan.anchors[int(row["anchor"]) - 1])
        ours = [image.position for image in images if len(image.walls) == int(row["order"])]
        assert min(math.dist(at, (float(row["x"]), float(row["y"]))) for at in ours) < 1.0001e-3, (
            row
        )


def test_direct_sight_matches_the_labels_of_the_measured_flat():
    walls, links = walls_in("flat/walls.csv"), rows_of("flat/links.csv")
    assert len(links) == 36
    for link in links:
        plan = plan_of(walls, [(float(link["ax"]), float(link["ay"]))], max_order=0)
        in_sight = probe(plan, (float(link["tx"]), float(link["ty"]))).anchors_in_sight
        assert in_sight == (link["label"] == "LOS"), link["link"]
