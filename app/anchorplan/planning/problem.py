"""What every search is given: the plan, the anchors that stay, and where the others may go."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from anchorplan.errors import InputError
from anchorplan.geometry.misplaced import misplaced
from anchorplan.jobs import Job
from anchorplan.plan import edits
from anchorplan.plan.document import Plan
from anchorplan.plan.edits.variants import with_measurements
from anchorplan.plan.items import Node
from anchorplan.plan.lengths import counted
from anchorplan.planning.mounts import Mounts, positions_of
from anchorplan.planning.proposal import Proposal, judged
from anchorplan.planning.requirements import Assessment, assess_plan
from anchorplan.radio.other_floors import other_floors_anchors
from anchorplan.solver.engine import Solver
from anchorplan.solver.scheduling.tiling import require_floor

OnBest = Callable[[Plan], object]


class Problem:
    """`staying` anchors keep their place, and `fixed` are those of them that count.

    `others` are the anchors of other floors that may help.
    `weighted` uses the zones' weights. A search may ease the requirements of `plan`.
    """

    def __init__(
        self,
        plan: Plan,
        staying: tuple[Node, ...],
        weighted: bool,
        rng: np.random.Generator,
        on_best: OnBest | None = None,
    ) -> None:
        _check_placeable(plan)
        self.asked, self.plan = plan, _ranging_to_anchors(plan)
        self.staying, self.weighted, self.rng = staying, weighted, rng
        working = tuple(anchor for anchor in staying if anchor.enabled)
        uncounted = misplaced(plan, working) if plan.site else {}
        self.fixed = [anchor for anchor in working if anchor.name not in uncounted]
        self.others: list[Node] = list(other_floors_anchors(plan))
        self.mounts = Mounts(plan)
        self._movable = [anchor for anchor in plan.anchors if anchor not in staying]
        self._on_best, self._solver = on_best, Solver()

    def present_layout(self) -> list[Node]:
        """The plan's own movable anchors, as far as they hang in allowed places."""
        allowed = self.mounts.allows(positions_of(self._movable))
        return [replace(own, name="") for own, ok in zip(self._movable, allowed, strict=True) if ok]

    def plan_with(self, nodes: list[Node]) -> Plan:
        """The plan's own anchors move to the nearest of the places, and so keep their names.

        Further anchors are numbered from left to right.
        """
        from scipy.optimize import linear_sum_assignment

        nodes = sorted(nodes, key=lambda node: node.position)
        ways = positions_of(self._movable)[:, None] - positions_of(nodes)
        olds, news = linear_sum_assignment(np.linalg.norm(ways, axis=2) ** 0.9)
        moved = {
            self._movable[old].name: _moved(self._movable[old], nodes[new])
            for old, new in zip(olds.tolist(), news.tolist(), strict=True)
        }
        kept = (own if own in self.staying else moved.get(own.name) for own in self.asked.anchors)
        further = [_moved(Node("", (0, 0)), node) for n, node in enumerate(nodes) if n not in news]
        return edits.add(replace(self.plan, anchors=tuple(filter(None, kept))), "anchors", further)

    def assessed(self, nodes: list[Node], job: Job) -> Assessment:
        return assess_plan(self.plan_with(nodes), job, False, self._solver)

    def show(self, nodes: list[Node]) -> None:
        if self._on_best:
            self._on_best(self._as_asked(nodes))

    def proposal(self, nodes: list[Node], job: Job) -> Proposal:
        return judged(self.asked, self._as_asked(nodes), job, self._solver)

    def no_room(self, fitting: int) -> InputError:
        return InputError(
            f"The allowed places have room for only {counted(len(self.fixed) + fitting, 'anchor')} "
            f"at a spacing of {self.plan.placement.min_spacing_m:g} m."
        )

    def _as_asked(self, nodes: list[Node]) -> Plan:
        """With the user's requirements, whatever the search has eased."""
        asked = self.asked
        return replace(self.plan_with(nodes), zones=asked.zones, requirement=asked.requirement)


def _moved(anchor: Node, place: Node) -> Node:
    """It is still the same device, but may have left its wall or column."""
    mounted = {key: getattr(place, key) for key in ("position", "height_m", "gain_dbi", "antenna")}
    if anchor.mount in ("wall", "column") and anchor.position != place.position:
        mounted["mount"] = None
    return replace(anchor, **mounted)


def _ranging_to_anchors(plan: Plan) -> Plan:
    """Anchors are of no use to a cooperating tag that leaves them out of its measurements."""
    measurements = plan.scenario.measurements
    if plan.scenario.mode != "coop" or "anchors" in measurements:
        return plan
    return with_measurements(plan, ("anchors", *measurements))


def _check_placeable(plan: Plan) -> None:
    require_floor(plan)
    if plan.measured_sinr and not plan.measured_sinr.model_for_unlisted:
        raise InputError(
            "The map uses measured SINRs alone, and they say nothing about new spots. Use the "
            "model for unlisted paths, or switch the table off."
        )
