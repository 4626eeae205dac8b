"""The paths that a plan leads one to expect in each record."""

import math
from dataclasses import replace

from anchorplan.errors import did_you_mean
from anchorplan.measured.survey.recordings import Record, record_error
from anchorplan.plan.document import Plan
from anchorplan.plan.items import Node
from anchorplan.plan.values import Point
from anchorplan.radio.link import Link, link_between
from anchorplan.radio.pulse import LIGHT_M_PER_NS

SAME_ANCHOR_M = 0.1


def as_recorded(plan: Plan) -> Plan:
    """A recording holds every path, whichever of them the plan's receiver would use."""
    return replace(
        plan,
        radio=replace(plan.radio, receiver="multipath", detection_threshold_db=None),
        scenario=replace(plan.scenario, line_of_sight=True),
        sinr_table=None,
    )


def link_to(plan: Plan, anchor: Node, position: Point) -> Link:
    return link_between(plan, anchor, Node("tag", position, plan.tag_height_m))


def straight_ns(link: Link) -> float:
    """The delay of the straight line between the ends, from which excess delays count."""
    plan, anchor = link.plan, link.source
    rise_m = plan.height_of(anchor) - plan.tag_height_m
    return math.hypot(math.dist(anchor.position, link.receiver.position), rise_m) / LIGHT_M_PER_NS


def anchor_of(plan: Plan, survey_name: str, record: Record) -> Node:
    """The plan's anchor of that name, or else at that position, or else a stand-in there."""
    for spelt in (str, str.casefold):
        named = [node for node in plan.anchors if spelt(node.name) == spelt(record.anchor)]
        if len(named) == 1:
            return named[0]
    if record.anchor_xy is None or not math.isfinite(sum(record.anchor_xy)):
        hint = did_you_mean(record.anchor, [node.name for node in plan.anchors])
        problem = f'the plan has no anchor "{record.anchor}".{hint}'
        raise record_error(survey_name, record.number, problem)
    x, y = at = record.anchor_xy
    nearest = min(plan.anchors, key=lambda node: math.dist(node.position, at), default=None)
    if nearest and math.dist(nearest.position, at) <= SAME_ANCHOR_M:
        return nearest
    return Node(f"({x:.10g}, {y:.10g})", at)
