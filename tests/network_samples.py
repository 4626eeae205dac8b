"""Plans for the tests of synchronisation, cables and the installation's documents."""

from dataclasses import replace

from anchorplan.plan import edits
from anchorplan.plan.items import Node, Wall
from anchorplan.plan.presets import new_plan
from anchorplan.plan.settings import Grid
from samples import ring

SIX = [(0.3, 0.3), (8, 0.3), (15.7, 0.3), (0.3, 11.7), (8, 11.7), (15.7, 11.7)]


def with_box(plan, left, bottom, right, top, material="concrete", **wall):
    corners = [(left, bottom), (right, bottom), (right, top), (left, top)]
    return edits.add(plan, "walls", [Wall("", a, b, material, **wall) for a, b in ring(corners)])


def with_anchors(plan, *places, **node):
    return edits.add(plan, "anchors", [Node("", at, **node) for at in places])


def hall(width=16, depth=12, anchors=SIX, mode="nsync"):
    plan = replace(new_plan(mode=mode), grid=Grid(max(width, depth) / 40))
    return with_anchors(with_box(plan, 0, 0, width, depth), *anchors)


def with_network(plan, **sections):
    """`with_network(plan, tags={"count": 5})` replaces keys inside the network's sections."""
    parts = {name: replace(getattr(plan.network, name), **keys) for name, keys in sections.items()}
    return replace(plan, network=replace(plan.network, **parts))
