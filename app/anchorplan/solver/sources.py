"""Prepares one source of a plan for the kernels."""

import math

import numpy as np
import shapely

from anchorplan.bound.unknowns import Unknowns
from anchorplan.expected.clutter import DENSITIES, clutter_regions, clutter_scale, stretches
from anchorplan.geometry.beams import BEAM, WEDGE
from anchorplan.geometry.heights import CEILING, FLOOR, height_range, verticals
from anchorplan.geometry.regions import Fan, fan_of, obstacles_of
from anchorplan.geometry.scene import Scene, scene_of
from anchorplan.jobs import Job
from anchorplan.plan.document import Plan
from anchorplan.plan.items import Node
from anchorplan.plan.settings import Diffuse
from anchorplan.radio.link import detection_threshold
from anchorplan.radio.link_budget import least_snr
from anchorplan.radio.materials import surfaces_of
from anchorplan.radio.measured_rows import rows_by_walls, sinr_and_inr
from anchorplan.radio.pulse import from_db, range_information
from anchorplan.solver.kernels.arrays import (
    INFORMATION,
    MODELLED,
    RANGE_PLANES,
    VERTICAL_PATH,
    Clutter,
    Terms,
)
from anchorplan.solver.kernels.rows import Regions
from anchorplan.solver.kernels.scan_lines import bound_wedges

NO_FAN = Fan(np.zeros(0, BEAM), np.zeros(0, WEDGE))


def terms_of(
    plan: Plan, node: Node | None, rests: bool, diffuse: Diffuse, unit_weights: bool
) -> Terms:
    """`node` is None for the tag's echo; `rests` tells an agent from an anchor."""
    unknowns, scenario, echo = Unknowns.of(plan), plan.scenario, node is None
    has_offset = (unknowns.offset or unknowns.offset_per_link) and not echo
    heading = math.radians(node.antenna.heading_deg) if node and node.antenna else 0.0
    through_walls = _goes_through_walls(plan) and not echo
    x, y = scene_of(plan).local(node.position) if node else (0.0, 0.0)
    count = unknowns.position_count + has_offset + 2 * rests
    bound_planes = INFORMATION + count * (count + 1) // 2
    on_site = bool(plan.active_site) and not (
        echo or rests or unit_weights or unknowns.offset_per_link
    )
    wall_sigma_m = float(plan.wall_sigma_m)
    anchor_sigma_m = float(0 if echo or rests else scenario.anchor_sigma_m)
    return Terms(
        snr_at_1m=_snr_at_1m(plan, node),
        threshold=detection_threshold(plan),
        least_snr=least_snr(plan),
        floor_variance=float(plan.radio.ranging_floor_m**2),
        wall_sigma_m=wall_sigma_m,
        anchor_sigma_m=anchor_sigma_m,
        turns_per_ns=float(plan.radio.carrier_ghz),
        source_x=x,
        source_y=y,
        source_height_m=float(_ends_m(plan, node)[0]),
        ceiling_m=float(plan.ceiling_m),
        heading_x=math.cos(heading),
        heading_y=math.sin(heading),
        unlisted=_unlisted(plan),
        max_order=plan.reflection_order,
        unknown_count=count,
        height_index=2 * unknowns.height,
        offset_index=unknowns.position_count * has_offset,
        source_index=(unknowns.position_count + has_offset) * rests,
        range_planes=bound_planes * on_site,
        plane_count=bound_planes + RANGE_PLANES * on_site,
        echo=echo,
        line_of_sight=scenario.line_of_sight,
        through_walls=through_walls,
        directional=bool(node and node.antenna),
        measured=plan.measured_sinr is not None,
        scaled_diffuse=through_walls or (diffuse.distance_exponent > 0 and not echo),
        averaged_phase=scenario.phase == "averaged",
        shifted=wall_sigma_m + anchor_sigma_m > 0 and not unit_weights,
        unit_weights=unit_weights,
    )


def vertical_paths_of(plan: Plan, node: Node | None) -> np.ndarray:
    rows = [
        (
            vertical.rise_m,
            vertical.height_gradient(echo=node is None),
            vertical.surfaces.count(FLOOR),
            vertical.surfaces.count(CEILING),
            vertical.echo_amplitude(walls_own_reverse=True),
        )
        for vertical in verticals(plan.heights, _ends_m(plan, node), plan.reflection_order)
    ]
    return np.array(rows, VERTICAL_PATH)


def reach_m(plan: Plan, node: Node) -> float:
    """No path longer than this is detected, so beams may stop there."""
    measured = plan.measured_sinr is not None
    return (
        math.inf
        if measured
        else 1.001 * math.sqrt(_snr_at_1m(plan, node) / detection_threshold(plan))
    )


def traced_fan(plan: Plan, node: Node, job: Job) -> Fan:
    scene, surfaces, order = scene_of(plan), surfaces_of(plan), plan.reflection_order
    if order == 0 and _goes_through_walls(plan):
        # The shadows say all there is to say of the direct path.
        scene_range = (math.inf, -math.inf)
    else:
        scene_range = height_range(plan.heights, _ends_m(plan, node), order)
    carry = np.sqrt(surfaces.reflected.max(axis=1))[surfaces.kind]
    return fan_of(
        scene,
        obstacles_of(scene, scene_range, carry),
        node.position,
        order,
        reach_m(plan, node),
        job,
    )


def shadow_fan(plan: Plan, node: Node | None) -> Fan:
    """What lies behind each face, as one beam and one wedge for each; `face` names it."""
    if node is None or not _goes_through_walls(plan):
        return NO_FAN
    scene = scene_of(plan)
    faces, (x, y) = scene.faces, scene.as_source(node.position)
    distance = faces["offset"] - faces["nx"] * x - faces["ny"] * y
    counted = scene.counted_faces((x, y), plan.tag_height_m - plan.height_of(node))
    casting = np.flatnonzero((abs(distance) > 1e-12) & counted)
    faces, distance = faces[casting], distance[casting]
    beams, wedges = np.zeros(len(faces), BEAM), np.zeros(len(faces), WEDGE)
    nx, ny = np.sign(distance) * faces["nx"], np.sign(distance) * faces["ny"]
    slopes = [
        ((faces[f"y{end}"] - y) * nx - (faces[f"x{end}"] - x) * ny) / abs(distance) for end in "01"
    ]
    beams["x"], beams["y"], beams["nx"], beams["ny"] = x, y, nx, ny
    beams["near"], beams["reach"] = abs(distance), reach_m(plan, node)
    wedges["low"], wedges["high"] = np.sort(slopes, axis=0)
    wedges["beam"], wedges["face"] = np.arange(len(faces)), casting
    return Fan(beams, wedges)


def clutter_of(plan: Plan, node: Node | None) -> Clutter:
    edges = [np.zeros((0, 6))]
    if node is None or plan.active_site is None:
        return Clutter(0.0, 1.0, edges[0])
    share, levels = stretches(plan, node)
    near = shapely.Point(node.position).buffer(min(reach_m(plan, node), 1e9), quad_segs=1).envelope
    for area, added in clutter_regions(plan):
        parts = shapely.get_parts(shapely.orient_polygons(area))
        for ring in shapely.get_rings(parts[shapely.intersects(shapely.envelope(parts), near)]):
            corners = shapely.get_coordinates(ring) - node.position
            start, end = corners[:-1], corners[1:]
            turn = np.sign(start[:, :1] * end[:, 1:] - start[:, 1:] * end[:, :1])
            ends = np.where(turn > 0, np.c_[start, end], np.c_[end, start])
            edges.append(np.c_[ends, turn * added[levels] * clutter_scale(plan)])
    density = DENSITIES[plan.active_site.clutter][levels] @ (share, 1 - share)
    return Clutter(float(density) * clutter_scale(plan), float(share), np.concatenate(edges))


def regions_of(
    beams: np.ndarray, wedges: np.ndarray, sides: np.ndarray, owner: str, farthest_m: float
) -> Regions:
    boxes = np.empty((len(wedges), 4))
    bound_wedges(beams, wedges, farthest_m, boxes)
    return Regions(sides, boxes, wedges[owner].astype(np.int64))


def given_information(plan: Plan, node: Node | None, fan: Fan) -> np.ndarray:
    """For each beam, the information of its measured row, or what an unlisted path gets."""
    given = np.full(len(fan.beams), _unlisted(plan))
    if node is None or not plan.measured_sinr:
        return given
    numbers = {wall.name: number for number, wall in enumerate(plan.walls)}
    bounced = _bounced_walls(scene_of(plan), fan)
    for walls, row in rows_by_walls(plan, node.name).items():
        if len(walls) <= bounced.shape[1]:
            wanted = [numbers.get(name, -2) for name in walls] + [-1] * (
                bounced.shape[1] - len(walls)
            )
            sinr, inr = map(np.array, sinr_and_inr(row))
            given[(bounced == wanted).all(axis=1)] = range_information(plan.radio, sinr, inr)
    return given


def _bounced_walls(scene: Scene, fan: Fan) -> np.ndarray:
    return np.append(scene.faces["wall"], -1)[fan.bounced_faces()]


def _unlisted(plan: Plan) -> float:
    return 0.0 if plan.measured_sinr and not plan.measured_sinr.model_for_unlisted else MODELLED


def _goes_through_walls(plan: Plan) -> bool:
    return plan.scenario.through_walls and plan.scenario.line_of_sight


def _snr_at_1m(plan: Plan, node: Node | None) -> float:
    return from_db(plan.radio.snr_at_1m_db + (node.gain_dbi if node else 0.0))


def _ends_m(plan: Plan, node: Node | None) -> tuple[float, float]:
    return plan.height_of(node) if node else plan.tag_height_m, plan.tag_height_m
