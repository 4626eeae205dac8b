"""What is estimated beside the tag's position, and where each unknown stands in the matrix."""

from dataclasses import dataclass

from anchorplan.plan.document import Plan
from anchorplan.plan.items import Node
from anchorplan.radio.other_floors import serving_anchors

X, Y, Z = 0, 1, 2


@dataclass(frozen=True)
class Unknowns:
    """The tag's x and y, its height if unknown, its clock offset if any, then each resting agent's.

    They are P and ε in the Jacobian of eq. (25). An offset that belongs to one link alone is not
    listed: it is removed within that link, as in eq. (34).
    """

    height: bool
    offset: bool
    offset_per_link: bool
    agent_count: int

    @classmethod
    def of(cls, plan: Plan) -> "Unknowns":
        scenario = plan.scenario
        return cls(
            height=plan.heights is not None and not plan.heights.tag_height_known,
            offset=scenario.mode == "nsync" or (scenario.mode == "coop" and scenario.clock_offsets),
            offset_per_link=scenario.mode == "nsync-async",
            agent_count=len(plan.active_agents),
        )

    @property
    def position_count(self) -> int:
        return 2 + self.height

    @property
    def count(self) -> int:
        return self.first_of_agent(self.agent_count)

    def first_of_agent(self, agent: int) -> int:
        return self.position_count + self.offset + agent * (2 + self.offset)

    def position_of(self, agent: int | None) -> list[int]:
        """The columns of a resting agent's position, or with None of the tag's."""
        if agent is None:
            return list(range(self.position_count))
        return [self.first_of_agent(agent), self.first_of_agent(agent) + 1]

    def offset_of(self, agent: int | None) -> int:
        return self.position_of(agent)[-1] + 1


def tag_sources(plan: Plan) -> tuple[tuple[Node, ...], bool, tuple[Node, ...]]:
    """The tag's anchors, whether it hears its own echo, and the agents that it ranges to."""
    if plan.scenario.mode != "coop":
        return serving_anchors(plan), False, ()
    chosen = plan.scenario.measurements
    return (
        serving_anchors(plan) if "anchors" in chosen else (),
        "monostatic" in chosen,
        plan.active_agents if "cooperative" in chosen else (),
    )


def offset_signs(plan: Plan) -> tuple[float, ...]:
    """One for each measurement between two agents, whose clocks swap roles: the 2 of eq. (43)."""
    return (1.0, -1.0) if plan.scenario.repeated else (1.0,)
