"""Small buildings."""

from dataclasses import replace

import numpy as np

from anchorplan.plan.building.floors import on_floor
from anchorplan.plan.building.joining import joined
from anchorplan.plan.building.storey import Storey
from anchorplan.plan.items import Antenna, Node, Switch, Wall, Zone
from anchorplan.plan.presets import new_plan
from anchorplan.plan.settings import Grid
from samples import changed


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
            storey("Ground", 0.0, box(4.5, 2.5, 11.5, 7.5), switches=switches),
            storey("First", 3.3, void=box(5.0, 3.0, 11.0, 7.0)),
        ]
    )


def mezzanine():
    hall = changed(storey("Hall", 0.0, []), heights={"ceiling_m": 8.0})
    hall = replace(hall, anchors=(Node("High", (2.0, 5.0), 7.0),))
    office = Wall("Office", (12.0, 0.0), (12.0, 10.0), "glass")
    deck = Zone("Deck", box(10.0, 0.0, 16.0, 10.0), "floor")
    upper = storey("Mezzanine", 3.0, [], walls=(), zones=(deck,))
    return joined([replace(hall, walls=(*hall.walls, office)), upper])


def any_building(seed):
    rng = np.random.default_rng(seed)

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    def floor(number):
        x, y = rng.uniform((2, 1), (8, 4)).tolist()
        plain = storey(
            f"Floor {number}",
            3.3 * number,
            [tuple(at) for at in rng.uniform((0.3, 0.3), (15.7, 9.7), (4, 2)).tolist()],
            pick(None, box(x, y, x + 6, y + 4), box(5.0, 3.0, 11.0, 7.0)),
            pick("wood", "wood", "concrete"),
        )
        rack = (
            replace(w, height_m=2.0) for w in walls_round(box(13.0, 1.0, 14.0, 6.0), "rack", "R")
        )
        walls = (Wall("P", (x, 0.0), (x + 1, 9.0), pick("brick", "glass")), *rack)
        aimed = replace(plain.anchors[0], gain_dbi=4.0, antenna=Antenna(40.0, 120.0))
        zones = (*plain.zones, Zone("Store", box(1.0, 1.0, 7.0, 6.0), clutter="heavy"))
        return replace(
            plain, walls=plain.walls + walls, anchors=(aimed, *plain.anchors[1:]), zones=zones
        )

    return changed(
        on_floor(joined([floor(number) for number in range(3)]), f"Floor {seed % 3}"),
        scenario={"mode": pick("sync", "nsync"), "path_overlap": pick(False, False, True)},
        radio={"max_anchors": pick(None, 5)},
        heights={"tag_height_known": pick(True, False)},
    )
