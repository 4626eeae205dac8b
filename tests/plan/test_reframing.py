import base64
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from anchorplan.errors import InputError
from anchorplan.plan.drawing import Backdrop, Drawing, Frame, Underlay
from anchorplan.plan.edits.reframing import customer_frame, reframed
from anchorplan.plan.file import from_text, to_text
from anchorplan.plan.items import Antenna, Node, Route, Zone
from anchorplan.plan.placement import Layout, Placement
from anchorplan.plan.validation import validate
from samples import RECTANGLE, plan_of, ring

SPOT = (10.0, 6.0)
NODE = Node("A", SPOT, height_m=2.0, antenna=Antenna(heading_deg=10))
TRIANGLE = (SPOT, (1.0, 1.0), (1.0, 5.0))
PLAN = replace(
    plan_of(ring(RECTANGLE)),
    anchors=(NODE,),
    agents=(NODE,),
    zones=(Zone("Z", TRIANGLE, holes=(TRIANGLE,)),),
    routes=(Route("R", TRIANGLE),),
    layouts=(Layout("L", (NODE,)),),
    placement=Placement(points=TRIANGLE),
    drawing=Drawing(
        Frame(metres_per_unit=0.001),
        Backdrop.of(np.array(TRIANGLE)),
        Underlay(base64.b64encode(b"\xff\xd8\xff").decode(), SPOT),
    ),
)
moves = st.fixed_dictionaries(
    {
        "scale": st.floats(0.3, 3),
        "origin": st.tuples(st.floats(-1e4, 1e4), st.floats(-1e4, 1e4)),
        "rotation_deg": st.floats(-360, 360),
    }
)


def test_everything_moves_along():
    plan = reframed(PLAN, scale=2, origin=(10, 0), rotation_deg=90)
    spots = {
        plan.walls[1].end,
        plan.anchors[0].position,
        plan.agents[0].position,
        plan.zones[0].outline[0],
        plan.zones[0].holes[0][0],
        plan.routes[0].points[0],
        plan.layouts[0].anchors[0].position,
        plan.placement.points[0],
        plan.drawing.underlay.lower_left,
        tuple(plan.drawing.backdrop.points()[0]),
    }
    assert spots == {(-12, 0)}
    assert (plan.anchors[0].antenna.heading_deg, plan.anchors[0].height_m) == (100, 2)
    assert plan.drawing.underlay.metres_per_pixel == 0.02
    assert from_text(to_text(plan)) == plan


@given(st.lists(moves, min_size=1, max_size=3))
def test_a_point_keeps_its_place_in_the_customers_drawing(steps):
    plan = PLAN
    for step in steps:
        plan = reframed(plan, **step)
    frame = customer_frame(plan)
    in_units = frame.to_drawing_m(plan.anchors[0].position) / frame.metres_per_unit
    assert in_units == approx((10_000, 6000), abs=0.1)


def test_a_scale_past_the_limits_is_refused():
    with pytest.raises(InputError, match="limit"):
        reframed(PLAN, scale=3000)


@pytest.mark.parametrize(
    "drawing", [Drawing(backdrop=Backdrop("AAAA")), Drawing(underlay=Underlay("?"))]
)
def test_a_damaged_backdrop_or_picture_is_refused(drawing):
    with pytest.raises(InputError, match="base64"):
        validate(replace(PLAN, drawing=drawing))
