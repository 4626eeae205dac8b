"""Each layer against the point bound, or against a value worked out by hand."""

import math
from dataclasses import replace

import numpy as np
import pytest

from anchorplan.bound.point import probe
from anchorplan.errors import InputError
from anchorplan.geometry.images import bounces_of
from anchorplan.plan.items import Antenna, Node, Wall, Zone
from anchorplan.plan.settings import Diffuse, Heights, Material, Requirement
from anchorplan.plan.sinr_table import SinrRow, SinrTable
from anchorplan.presentation.layer_image import NO_FIX_COLOUR, to_rgba
from anchorplan.presentation.layers import LAYERS, difference_layer, layer_kind, layer_of, path_kind
from anchorplan.solver.engine import solve
from samples import L_SHAPE, RECTANGLE, changed, plan_of, ring

ROOM = plan_of(ring(L_SHAPE), [(10, 7), (2, 1), (9.3, 0.6)], step_m=0.5)
SPOTS = [(6.25, 2.25), (1.25, 3.25), (4.75, 7.25), (10.25, 4.75)]


def building():
    """Every setting that a path's SINR depends on."""
    slab = Material(permittivity=3.9, conductivity_s_per_m=0.02, thickness_m=0.12)
    inner = (
        Wall("inner", (6, 0), (6, 3), "slab"),
        Wall("desk", (8, 4), (10, 4), "slab", height_m=1.6),
    )
    plan = replace(
        ROOM,
        materials={**ROOM.materials, "slab": slab},
        walls=ROOM.walls + inner,
        anchors=(
            Node("A1", (9.1, 1.2), gain_dbi=3.0, antenna=Antenna(160, 120)),
            *ROOM.anchors[1:],
        ),
        heights=Heights(floor_material="slab", ceiling_material="slab", tag_height_known=False),
        zones=(Zone("Z", ((7, 5), (11, 5), (11, 8), (7, 8)), diffuse=Diffuse(power=9e-6)),),
    )
    return changed(
        plan,
        scenario={"through_walls": True},
        diffuse={"distance_exponent": 1.5},
        radio={"ranging_floor_m": 0.05, "detection_threshold_db": -8.0},
    )


def measured(**options):
    rows = SinrRow("A1", (), 21.0), SinrRow("A1", ("W1", "W2"), 4.0)
    return replace(ROOM, sinr_table=SinrTable(rows, **options))


def test_errors_along_axes_and_counts_match_the_point_bound():
    accuracy = solve(ROOM)
    for at in SPOTS:
        bound = probe(ROOM, at)
        expected = {
            "error-x": math.sqrt(bound.covariance_m2[0, 0]),
            "error-y": math.sqrt(bound.covariance_m2[1, 1]),
            "error-worst": bound.ellipse.major_m,
            "paths": bound.path_count,
            "in-sight": bound.anchors_in_sight,
        }
        found = {key: layer_of(key, accuracy).value_at(at) for key in expected}
        assert found == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("overlap", [False, True])
def test_overlap_loss_is_the_same_whichever_the_plan_uses(overlap):
    layer = layer_of("overlap-loss", solve(changed(ROOM, scenario={"path_overlap": overlap})))
    overlapping = changed(ROOM, scenario={"path_overlap": True})
    for at in SPOTS:
        ratio = probe(overlapping, at).peb_m / probe(ROOM, at).peb_m
        assert layer.value_at(at) == pytest.approx(ratio, rel=0.01)


@pytest.mark.parametrize("receiver", ["multipath", "first-path"])
def test_gain_from_reflections(receiver):
    layer = layer_of("reflection-gain", solve(changed(ROOM, radio={"receiver": receiver})))
    direct = changed(ROOM, radio={"receiver": "first-path"})
    for at in SPOTS:
        ratio = probe(direct, at).peb_m / probe(ROOM, at).peb_m
        assert layer.value_at(at) == pytest.approx(ratio, rel=1e-3)
    assert np.nanmin(layer.values) >= 1


def test_a_fix_that_reflections_give_does_not_look_like_no_fix():
    layer = layer_of("reflection-gain", solve(plan_of(ring(RECTANGLE), [(2, 1)], step_m=0.5)))
    assert np.isinf(layer.values).all()
    assert not np.array_equal(to_rgba(layer), to_rgba(replace(layer, inf_colour=NO_FIX_COLOUR)))


@pytest.mark.parametrize("mode", ["sync", "nsync"])
def test_hdop_is_the_textbooks(mode):
    anchors = np.array([(1, 1), (9, 1), (9, 5), (2, 5.5)], float)
    plan = plan_of(ring(RECTANGLE), map(tuple, anchors), step_m=0.5, mode=mode)
    at = 3.25, 2.25
    rows = (at - anchors) / np.linalg.norm(at - anchors, axis=1, keepdims=True)
    rows = np.column_stack([rows, np.ones(4)]) if mode == "nsync" else rows
    expected = math.sqrt(np.linalg.inv(rows.T @ rows)[:2, :2].trace())
    assert layer_of("hdop", solve(plan)).value_at(at) == pytest.approx(expected, rel=1e-5)


def test_cooperative_maps_take_their_own_links():
    plan = changed(replace(ROOM, agents=ROOM.anchors[:2], anchors=()), scenario={"mode": "coop"})
    accuracy = solve(changed(plan, scenario={"measurements": ("monostatic",)}))
    links = {"monostatic": ("monostatic",), "cooperative": ("cooperative",)}
    for key, chosen in {**links, "total": plan.scenario.measurements}.items():
        expected_m = probe(changed(plan, scenario={"measurements": chosen}), SPOTS[0]).peb_m
        layer = layer_of(key, accuracy)
        assert layer.value_at(SPOTS[0]) == pytest.approx(expected_m, rel=1e-3)
        assert layer.variant.scenario.measurements == chosen


def test_vertical_bound():
    expected_m = probe(building(), SPOTS[0]).vertical_m
    assert layer_of("vertical", solve(building())).value_at(SPOTS[0]) == pytest.approx(
        expected_m, rel=1e-3
    )


@pytest.mark.parametrize(
    "plan", [ROOM, building(), measured(), measured(model_for_unlisted=True)], ids=range(4)
)
def test_a_paths_sinr_matches_the_point_bound_and_is_absent_elsewhere(plan):
    def identity(walls):
        bounces = bounces_of(plan, walls)
        return min(bounces.orders), bounces.levels

    accuracy = solve(plan)
    heard = [[path for path in probe(plan, at).paths if path.source == "A1"] for at in SPOTS]
    for walls in {path.walls for paths in heard for path in paths} | {("W6",)}:
        layer = layer_of(path_kind("A1", walls).key, accuracy)
        for at, paths in zip(SPOTS, heard, strict=True):
            found = (path.sinr_db for path in paths if identity(path.walls) == identity(walls))
            assert layer.value_at(at) == pytest.approx(next(found, math.inf), abs=0.01), (walls, at)


@pytest.mark.parametrize(
    "plan",
    [
        plan_of([]),
        plan_of(ring(RECTANGLE), step_m=1),
        plan_of(ring(RECTANGLE), [(2, 2)], step_m=1, max_order=0),
        replace(measured(), requirement=Requirement()),
    ],
    ids=["empty", "no anchors", "no fix", "measured"],
)
def test_every_layer_is_blank_exactly_off_the_floor(plan):
    accuracy = solve(plan)
    for key, kind in LAYERS.items():
        if not kind.obstacle(plan):
            assert np.array_equal(np.isnan(layer_of(key, accuracy).values), ~accuracy.floor), key


def test_difference_of_maps_on_different_grids():
    two = replace(ROOM, anchors=ROOM.anchors[:2])
    layer = difference_layer(solve(ROOM, 0.1), solve(two), "two")
    expected_m = probe(ROOM, SPOTS[0]).peb_m - probe(two, SPOTS[0]).peb_m
    assert layer.value_at(SPOTS[0]) == pytest.approx(expected_m, rel=1e-2)
    assert expected_m < 0


def test_difference_shows_a_fix_lost_or_gained():
    fixed, blind = solve(ROOM), solve(replace(ROOM, anchors=()))
    assert difference_layer(blind, fixed, "").value_at(SPOTS[0]) == math.inf
    assert difference_layer(blind, blind, "").value_at(SPOTS[0]) == 0
    gained = difference_layer(fixed, blind, "")
    assert gained.value_at(SPOTS[0]) == gained.limits[0] < 0


@pytest.mark.parametrize(
    ("key", "message"),
    [
        ("hdp", 'Did you mean "hdop"'),
        ("vertical", "height unknown"),
        ("monostatic", "range to each other"),
        ("sinr:A1", "sinr:ANCHOR:PATH"),
        ("sinr:A9:LOS", 'anchor "A9"'),
        ("sinr:A1:W1 > W77", 'wall "W77"'),
        ("sinr:A1:W1>W2>W3", "order 3"),
    ],
)
def test_a_layer_that_the_plan_lacks_says_why(key, message):
    with pytest.raises(InputError, match=message):
        layer_kind(key, ROOM)


def test_a_paths_layer_is_found_however_it_is_typed():
    assert layer_kind("SINR:a1: w1>W2", ROOM).key == "sinr:A1:W1 > W2"
