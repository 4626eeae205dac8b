"""Small buildings."""

from dataclasses import replace

from anchorplan.plan.building.joining import joined
from anchorplan.plan.building.storey import Storey
from anchorplan.plan.items import Node, Switch, Wall, Zone
from anchorplan.plan.presets import new_plan
from anchorplan.plan.settings import Grid


def box(left, bottom, right, top):
    return (left, bottom), (right, bottom), (right, top), (left, top)


def walls_round(outline, material="brick", prefix="W"):
    ends = zip(outline, (*outline[1:], outline[0]), strict=True)
    return tuple(Wall(f"{prefix}{n}", *pair, material) for n, pair in enumerate(ends, 1))


def storey(name, elevation_m, anchors=None, void=None, slab="concrete", **members):
    """A room of 16 × 10 m, with an anchor in each corner unless others are given."""
    spots = box(0.5, 0.5, 15.5, 9.5) if anchors is None else anchors
    plain = replace(
        new_plan(),
        storey=Storey(name, elevation_m, slab_material=slab),
        walls=walls_round(box(0.0, 0.0, 16.0, 10.0)),
        anchors=tuple(Node(f"A{n}", spot) for n, spot in enumerate(spots, 1)),
        zones=(Zone("Atrium", void, "void"),) if void else (),
        grid=Grid(0.5),
    )
    return replace(plain, **members)


def three_floors():
    """An atrium joins the upper two."""
    switches = (Switch("SW1", (1.0, 5.0)),)
    return joined(
        [
            storey("Cellar", -3.3),
            storey("Ground", 0.0, switches=switches),
            storey("First", 3.3, void=box(5.0, 3.0, 11.0, 7.0)),
        ]
    )
