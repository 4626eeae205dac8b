"""Small plans for the tests of requirements and placement."""

from dataclasses import replace

from anchorplan.plan.items import Zone
from anchorplan.plan.placement import Placement
from anchorplan.plan.settings import Radio, Requirement
from samples import RECTANGLE, plan_of, ring

CORNERS = [(0.5, 0.5), (9.5, 0.5), (9.5, 5.5), (0.5, 5.5)]
POINTS = (*CORNERS, (5.1, 0.3), (4.9, 5.7), (0.3, 3.1), (9.7, 2.9), (3.1, 2.1), (6.6, 3.9))
LISTED = Placement(on_walls=False, on_ceiling=False, points=POINTS)
# So strong that every range has the error of the ranging floor, 10 cm.
CHIP = Radio(snr_at_1m_db=90, receiver="first-path", ranging_floor_m=0.1)


def hall(anchors=(), requirement=None, walls=(), **sections):
    """10 × 6 m in cells of 0.5 m. `requirement` holds the arguments of one."""
    plan = plan_of([*ring(RECTANGLE), *walls], anchors, 0.5)
    stated = Requirement(*requirement) if requirement else None
    diffuse = replace(plan.diffuse, power=1e-15)
    return replace(plan, **{"radio": CHIP, "diffuse": diffuse, "requirement": stated} | sections)


def box(name, left, bottom, right, top, **more):
    return Zone(name, ((left, bottom), (right, bottom), (right, top), (left, top)), **more)


def places(plan):
    return {anchor.position for anchor in plan.anchors}
