"""Plans with a site."""

from dataclasses import replace

import anchorplan
from anchorplan import Grid, Node, Wall
from samples import ring


def outline(name, left, bottom, right, top, material, **more):
    corners = [(left, bottom), (right, bottom), (right, top), (left, top)]
    return tuple(
        Wall(f"{name}{n}", *ends, material, **more) for n, ends in enumerate(ring(corners))
    )


def site_hall(width, depth, anchors=(), mode="sync", environment="office", walls=(), **site):
    plan = anchorplan.new_plan(mode=mode, environment=environment)
    return replace(
        plan,
        walls=(*outline("W", 0, 0, width, depth, "concrete"), *walls),
        anchors=tuple(Node(f"A{n}", at) for n, at in enumerate(anchors, 1)),
        grid=Grid(max(width, depth) / 60),
        site=replace(plan.site, **site),
    )


def inset_corners(width, depth, inset=0.3):
    return [(x, y) for x in (inset, width - inset) for y in (inset, depth - inset)]
