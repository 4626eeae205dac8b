"""Compiles every variant of the kernels into the disk cache, ahead of their first use."""

import itertools
from dataclasses import replace

from anchorplan.plan.document import Plan
from anchorplan.plan.items import Node, Wall
from anchorplan.plan.settings import Heights, Material, Radio, Scenario, Site
from anchorplan.solver.engine import solve


def warm_up() -> None:
    corners = [(0.0, 0.0), (4.0, 0.0), (4.0, 3.0), (0.0, 0.0)]
    walls = [Wall(str(ends), *ends, "wall") for ends in itertools.pairwise(corners)]
    for overlap in (False, True):
        plan = Plan(
            materials={"wall": Material(3.0)},
            walls=(*walls, Wall("low", (2.5, 0.5), (2.5, 1.0), "wall", height_m=2.0)),
            heights=Heights(),
            anchors=(Node("A1", (2.0, 1.0)), Node("A2", (3.5, 2.0))),
            agents=(Node("T1", (3.0, 1.0)),),
            radio=Radio(max_anchors=1),
            scenario=Scenario(mode="coop", path_overlap=overlap),
        )
        solve(plan, step_m=1.0)
    anchors = (*plan.anchors, Node("A3", (3.8, 0.2)))
    chip = replace(
        plan, anchors=anchors, radio=Radio(receiver="first-path"), scenario=Scenario("nsync")
    )
    solve(replace(chip, site=Site()), step_m=1.0)


if __name__ == "__main__":
    warm_up()
