"""Fisher information: adding links, and removing the unknowns that are not asked for."""

import itertools
import math

import numpy as np

from anchorplan.bound.no_fix import LARGEST_BOUND_M, ROUNDING_SHARE
from anchorplan.bound.unknowns import Unknowns, offset_signs
from anchorplan.plan.document import Plan
from anchorplan.radio.link import Link, link_between


def link_information(
    link: Link, unknowns: Unknowns, source: int | None, receiver: int | None
) -> np.ndarray:
    """GᵀΛG over all unknowns: one link's term of eq. (28), with clocks (32), with agents (40).

    `source` and `receiver` number resting agents. None is an anchor as the source, and the tag
    as the receiver.
    """
    paths = [arrival.path for arrival in link.arrivals]
    gradients = np.zeros((len(paths), unknowns.count + 1))
    clocks = np.zeros(unknowns.count + 1)
    moving = unknowns.position_of(receiver)
    gradients[:, moving] = np.reshape([path.gradient for path in paths], (-1, 3))[:, : len(moving)]
    between_agents = source is not None and not link.is_echo
    if between_agents:
        gradients[:, unknowns.position_of(source)] = np.reshape(
            [path.source_gradient for path in paths], (-1, 2)
        )
    if unknowns.offset and not link.is_echo:
        clocks[unknowns.offset_of(receiver)] = 1
        if between_agents:
            clocks[unknowns.offset_of(source)] = -1
    clocks[-1] = unknowns.offset_per_link
    measurements = [
        gradients + sign * clocks for sign in (offset_signs(link.plan) if between_agents else (1,))
    ]
    information = np.sum([rows.T @ link.information @ rows for rows in measurements], axis=0)
    return keep_only(information, list(range(unknowns.count)))


def resting_information(plan: Plan) -> np.ndarray:
    """Eq. (43) for the resting agents without the tag: their echoes, anchors and one another."""
    unknowns, agents = Unknowns.of(plan), plan.active_agents
    information = np.zeros((unknowns.count, unknowns.count))
    for number, agent in enumerate(agents):
        information += link_information(link_between(plan, agent, agent), unknowns, number, number)
        for link in strongest(
            plan, [link_between(plan, anchor, agent) for anchor in plan.active_anchors]
        ):
            information += link_information(link, unknowns, None, number)
    for one, other in itertools.combinations(range(len(agents)), 2):
        information += link_information(
            link_between(plan, agents[one], agents[other]), unknowns, one, other
        )
    return information


def strongest(plan: Plan, links: list[Link]) -> list[Link]:
    """The anchor links that the receiver uses, in their own order."""
    # Single precision lets equally distant anchors tie; the earlier one wins.
    ranked = sorted(links, key=lambda link: -np.float32(link.column("snr").max(initial=0)))
    return [link for link in links if link in ranked[: plan.radio.max_anchors]]


def keep_only(information: np.ndarray, kept: list[int]) -> np.ndarray:
    """The information left on `kept` once all else is estimated too: the Schur complement.

    For one clock offset this is eq. (33), and for one in each link (34). An unknown that nothing
    determines costs nothing, so it cannot spoil the rest.
    """
    matrix, least = information.copy(), ROUNDING_SHARE * information.diagonal()
    for index in reversed(range(len(matrix))):
        if index not in kept and matrix[index, index] > least[index]:
            matrix -= np.outer(matrix[index], matrix[index]) / matrix[index, index]
    left = matrix[np.ix_(kept, kept)]
    return left if left.trace() > least[kept].sum() else np.zeros_like(left)


def covariance_of(information: np.ndarray, kept: list[int]) -> np.ndarray | None:
    """Eq. (3): the bound on the covariance of the unknowns `kept`, or None for no fix."""
    left = keep_only(information, kept)
    least = max(ROUNDING_SHARE * information.diagonal()[kept].sum(), LARGEST_BOUND_M**-2)
    return np.linalg.inv(left) if np.linalg.eigvalsh(left)[0] > least else None


def error_bound(covariance: np.ndarray | None) -> float:
    """The PEB of eq. (17), and of (44) for an agent."""
    return math.inf if covariance is None else math.sqrt(covariance.trace())
