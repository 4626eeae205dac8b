"""Labels keep clear of each other, and a pressed button shows in either theme."""

from dataclasses import replace

import pytest

from anchorplan.gui.canvas import plan_painter
from anchorplan.gui.canvas.painting import label_box
from anchorplan.gui.features.status import plan_warnings
from anchorplan.plan.items import Node, Route, Zone


@pytest.fixture
def labels(window, monkeypatch):
    """Paints a plan afresh, and gives the box of each label by its text."""

    def paint(**changes):
        drawn = []

        def note(painter, centre, text, *_):
            drawn.append((text, label_box(painter, centre, text)))

        for module in (plan_painter, plan_warnings):
            monkeypatch.setattr(module, "draw_label", note)
        window.document.apply(replace(window.document.plan, **changes), "Change")
        window.canvas.grab()
        return drawn

    return paint


@pytest.mark.parametrize(
    "added",
    [
        {"zones": (Zone("Other", ((3, 2), (7, 2), (7, 5.5), (3, 5.5))),)},
        {"routes": (Route("Other", ((5, 5), (8, 3))),)},
    ],
)
def test_an_anchors_name_gives_way_to_a_new_label(window, labels, added):
    window.canvas.grab()
    boxes = dict(labels(**added))
    assert not boxes["A3"].intersects(boxes["Other"])


def test_warnings_do_not_cover_each_other(labels):
    tags = (Node("T1", (2, 3)), Node("T2", (2.4, 3)), Node("T3", (8, 3)))
    drawn = labels(agents=tags)
    assert len({box.getCoords() for text, box in drawn if text.startswith("unused")}) == 2


@pytest.mark.parametrize("theme", ["Light", "Dark"])
def test_the_tool_in_hand_stands_out(window, user, theme):
    user.menu(f"View/Theme/{theme}")
    button = window.tool_box.widgetForAction(user.action("Tools/Select"))
    spot = button.mapTo(window, button.rect().topLeft())

    def ground():
        return window.grab().toImage().pixelColor(spot.x() + 4, spot.y() + 4).lightness()

    pressed = ground()
    user.tool("Room")
    assert abs(pressed - ground()) > 15
