"""Anchors survey themselves: positions as built, from ranges between them and fixed anchors."""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import shortest_path
from scipy.sparse.linalg import lsqr
from scipy.special import fdtri

from anchorplan.bound.ellipse import Ellipse
from anchorplan.errors import InputError
from anchorplan.expected.ambiguity import TELLING_CHI_SQUARE, mirror_image
from anchorplan.expected.range_errors import sigmas_of
from anchorplan.jobs import Job
from anchorplan.measured.acceptance.observations import medians
from anchorplan.plan.document import Plan
from anchorplan.plan.drawing import turned
from anchorplan.plan.edits.acceptance_edits import anchors_of_devices
from anchorplan.plan.items import Node
from anchorplan.plan.lengths import listed
from anchorplan.plan.settings import Site
from anchorplan.plan.values import Point

# The delay that all devices share may be large. Each one's own is held to the site's σ.
_COMMON_SIGMA_M = 1.0
_WIDEST_M = 2.0
_OTHER_PLACE_M = 0.5
_PRIOR_FREEDOM = 3


@dataclass(frozen=True)
class AsBuilt:
    """`ellipse` holds the position with a chance of 95 %. A fixed anchor has none."""

    anchor: Node
    position: Point
    ellipse: Ellipse | None
    links: int

    @property
    def shift_m(self) -> float:
        return math.dist(self.position, self.anchor.position)

    @property
    def has_moved(self) -> bool:
        """Whether the planned place lies outside the ellipse."""
        if self.ellipse is None:
            return False
        along, across = turned(
            np.subtract(self.position, self.anchor.position), -self.ellipse.angle_deg
        )
        return math.hypot(along / self.ellipse.major_m, across / self.ellipse.minor_m) > 1


@dataclass(frozen=True)
class SelfSurvey:
    """`plan` has the anchors where they were found."""

    plan: Plan
    anchors: tuple[AsBuilt, ...]
    offset_m: float
    sigma_m: float
    notes: tuple[str, ...]


@dataclass(frozen=True)
class _Network:
    """`ends` is (2, link). Unknown are the `free` x and y, each delay and a common one."""

    ends: np.ndarray
    range_m: np.ndarray
    rise_m: np.ndarray
    free: np.ndarray
    sigma_m: float

    def slopes(self, places: np.ndarray) -> tuple[np.ndarray, sparse.csr_array]:
        """The links' lengths, and their gradients by the free anchors' x and y."""
        runs = places[self.ends[0]] - places[self.ends[1]]
        length_m = np.sqrt((runs**2).sum(axis=1) + self.rise_m**2 + 1e-12)
        values = np.array([runs, -runs]) / length_m[:, None]
        columns = 2 * self.ends[..., None] + (0, 1)
        rows = np.broadcast_to(np.arange(len(runs))[:, None], columns.shape)
        matrix = sparse.csr_array(
            (values.ravel(), (rows.ravel(), columns.ravel())), (len(runs), places.size)
        )
        return length_m, matrix[:, np.repeat(self.free, 2)]

    def adjust(self, start: np.ndarray, job: Job) -> "_Fit":
        """Reweighted least squares. A long range may be a blocked link, and so counts less."""
        places, count, links = start.copy(), len(start), len(self.range_m)
        pairs = (np.ones(2 * links), (np.tile(np.arange(links), 2), self.ends.ravel()))
        sharing = sparse.hstack([sparse.csr_array(pairs, (links, count)), np.ones((links, 1))])
        moving, delays_m = 2 * self.free.sum(), np.zeros(count + 1)
        prior = np.r_[
            np.full(moving, 1e-6), np.full(count, 4 / self.sigma_m**2), _COMMON_SIGMA_M**-2
        ]
        for step in range(80):
            job.check()
            length_m, slopes = self.slopes(places)
            design = sparse.hstack([slopes, sharing], "csr")
            residual_m = self.range_m - length_m - sharing @ delays_m
            scores = residual_m / self.sigma_m
            tail = np.where(
                (scores > 0) & (step > 10), 1 + (scores / 3) ** 2, np.maximum(abs(scores) / 2, 1)
            )
            weights = 1 / tail / self.sigma_m**2
            normal = (design.T @ (design * weights[:, None])).toarray() + np.diag(prior)
            side = design.T @ (weights * residual_m) - prior * np.r_[np.zeros(moving), delays_m]
            change = np.linalg.solve(normal, side)
            change /= max(abs(change).max() / 2, 1)
            places[self.free] += change[:moving].reshape(-1, 2)
            delays_m += change[moving:]
            if step > 12 and abs(change).max() < 2e-4:
                break
        cost = 4.5 * np.log1p((scores / 3) ** 2).sum() + prior[moving:] @ delays_m**2 / 2
        return _Fit(places, residual_m, weights, normal, delays_m[-1], cost)


@dataclass(frozen=True)
class _Fit:
    places: np.ndarray
    residual_m: np.ndarray
    weights: np.ndarray
    normal: np.ndarray
    common_m: float
    cost: float


def self_survey(plan: Plan, fixed: Collection[str], job: Job | None = None) -> SelfSurvey:
    """The `fixed` anchors, and all heights, are taken as the plan has them."""
    anchors, ends, range_m, notes = _ranges_between(plan)
    job, planned = job or Job(), np.array([anchor.position for anchor in anchors])
    free, origin = np.array([a.name not in fixed for a in anchors]), planned.mean(axis=0)
    planned -= origin
    heights_m = np.array([plan.height_of(anchor) for anchor in anchors])
    sigma_m = max(sigmas_of(plan.site or Site(), False).link_m, 0.05)
    network = _Network(ends, range_m, heights_m[ends[0]] - heights_m[ends[1]], free, sigma_m)

    def refuse(loose: np.ndarray, reason: str) -> None:
        if names := tuple(anchors[index].name for index in np.flatnonzero(free)[loose]):
            raise InputError(f"The ranges do not determine {listed(names)}: {reason}")

    if not free.any():
        raise InputError("All anchors with ranges are fixed, so there is nothing to survey.")
    held = planned[~free]
    if len(held) < 3 or np.linalg.svd(held - held.mean(axis=0), compute_uv=False)[1] < 0.3:
        raise InputError(
            "Fix three anchors or more that have ranges and do not stand in one line. Otherwise "
            "the whole layout could be turned or mirrored."
        )
    refuse(
        _not_rigid(network),
        "each needs three links or more, and no group may hinge on two anchors.",
    )
    fit = min(
        (network.adjust(start, job) for start in (planned, _unfolded(network, planned))),
        key=lambda f: f.cost,
    )
    # The residuals tell the site's own σ; few of them lean on the plan's. The delays take
    # up some of the freedom, and the long-tailed cost is a sixth short of the squares.
    spare = len(range_m) - 2 * free.sum() - 1
    freedom = spare - min(0.6 * len(anchors), spare / 3) + _PRIOR_FREEDOM
    for _ in range(3):
        squares_m2 = 2.4 * fit.cost * network.sigma_m**2 + _PRIOR_FREEDOM * sigma_m**2
        network = replace(network, sigma_m=max(math.sqrt(squares_m2 / freedom), 0.03))
        fit = network.adjust(fit.places, job)
    covariance = np.linalg.inv(fit.normal) * 2 * fdtri(2, freedom, 0.95)
    ellipses = [Ellipse.of(covariance[n : n + 2, n : n + 2]) for n in range(0, 2 * free.sum(), 2)]
    mirrored = [_has_image(network, fit.places, int(index)) for index in np.flatnonzero(free)]
    refuse(
        np.array(mirrored),
        "a mirror image fits too. Range to an anchor off the line of the others.",
    )
    wide = np.array([not ellipse.major_m < _WIDEST_M for ellipse in ellipses])
    refuse(
        wide,
        f"the uncertainty is over {_WIDEST_M:g} m. Check the IDs and the unit, and add links.",
    )
    for link in np.flatnonzero(abs(fit.residual_m) > max(3 * network.sigma_m, 0.3))[:6]:
        pair = " and ".join(anchors[end].name for end in ends[:, link])
        notes.append(f"The range between {pair} is {fit.residual_m[link]:+.2f} m off.")
    if network.sigma_m > max(3 * sigma_m, 0.3):
        notes.append("The ranges fit badly. Check the fixed anchors' places, and the IDs.")
    places, links, own = (
        (fit.places + origin).round(3).tolist(),
        np.bincount(ends.ravel()),
        iter(ellipses),
    )
    found = {
        a.name: AsBuilt(a, (x, y), next(own), n) if loose else AsBuilt(a, a.position, None, n)
        for a, (x, y), loose, n in zip(anchors, places, free, links.tolist(), strict=True)
    }
    moved = (
        replace(a, position=found[a.name].position, status="surveyed") if a.name in found else a
        for a in plan.anchors
    )
    built = replace(plan, anchors=tuple(moved))
    return SelfSurvey(built, tuple(found.values()), fit.common_m, network.sigma_m, tuple(notes))


def _ranges_between(plan: Plan) -> tuple[list[Node], np.ndarray, np.ndarray, list[str]]:
    """The anchors that have ranges, each pair of them with its median range, and notes."""
    anchor_of, count = anchors_of_devices(plan), len(plan.anchors)
    index = {anchor.name: number for number, anchor in enumerate(plan.anchors)}
    keys, ranges_m, unknown = [np.zeros(0, int)], [np.zeros(0)], dict[str, None]()
    for log in (log for log in plan.acceptance.logs if log.between_anchors):
        read = log.readings()
        first, second = (
            np.array([index.get(anchor_of[name] or "", -1) for name in names], int)[codes]
            for names, codes in ((log.spots, read.spot[read.epoch]), (log.devices, read.device))
        )
        low, high = np.minimum(first, second), np.maximum(first, second)
        # A counter that overflows gives thousands of kilometres.
        used = (low >= 0) & (low != high) & (read.range_m < 1e6)
        keys.append((low * count + high)[used])
        ranges_m.append(read.range_m[used])
        unknown |= {name: None for name in log.spots + log.devices if anchor_of[name] is None}
    notes = [f"Devices that match no anchor are left out: {listed((*unknown,))}."] * bool(unknown)
    pairs, pair = np.unique(np.concatenate(keys), return_inverse=True)
    if not len(pairs):
        raise InputError(" ".join(["The plan holds no ranges between its anchors.", *notes]))
    heard, ends = np.unique(np.divmod(pairs, count), return_inverse=True)
    if silent := tuple(a.name for a in plan.active_anchors if index[a.name] not in heard):
        notes.append(f"Without ranges, and so not surveyed: {listed(silent)}.")
    range_m = medians(pair, np.concatenate(ranges_m), len(pairs))
    return [plan.anchors[number] for number in heard], ends.reshape(2, -1), range_m, notes


def _not_rigid(network: _Network) -> np.ndarray:
    """(free anchor,): which could move or flip, wherever the anchors stand.

    Connelly's test: a random equilibrium stress at random places must pin every free anchor.
    """
    random, count = np.random.default_rng(0), len(network.free)
    length_m, slopes = replace(network, rise_m=0 * network.rise_m).slopes(
        random.normal(size=(count, 2))
    )
    loads = random.normal(size=len(length_m))
    stress = (
        loads - slopes @ lsqr(slopes, loads, atol=1e-13, btol=1e-13, iter_lim=20_000)[0]
    ) / length_m
    matrix = sparse.coo_array((stress, tuple(network.ends)), (count, count)).toarray()
    matrix = np.diag((matrix + matrix.T).sum(axis=1)) - matrix - matrix.T
    values, vectors = np.linalg.eigh(matrix[np.ix_(network.free, network.free)])
    return (vectors[:, abs(values) < 1e-7] ** 2).sum(axis=1) > 1e-6


def _unfolded(network: _Network, planned: np.ndarray) -> np.ndarray:
    """A start that owes nothing to the plan's free anchors: classical scaling of the ranges."""
    flat_m = np.sqrt(np.maximum(network.range_m**2 - network.rise_m**2, 0.01))
    graph = sparse.coo_array((flat_m, tuple(network.ends)), (len(planned),) * 2).toarray()
    held = np.flatnonzero(~network.free)
    graph[np.ix_(held, held)] = np.linalg.norm(planned[held, None] - planned[held], axis=2)
    squares = shortest_path(graph, directed=False) ** 2
    squares -= squares.mean(axis=0)
    values, vectors = np.linalg.eigh((squares.mean(axis=1, keepdims=True) - squares) / 2)
    shape = np.c_[vectors[:, -2:] * np.sqrt(abs(values[-2:])), np.ones(len(planned))]
    placed = shape @ np.linalg.lstsq(shape[held], planned[held])[0]
    return np.where(network.free[:, None], placed, planned)


def _has_image(network: _Network, places: np.ndarray, anchor: int) -> bool:
    own = (network.ends == anchor).any(axis=0)
    others = places[network.ends[:, own].sum(axis=0) - anchor]
    image = mirror_image(others, places[anchor])
    gaps_m = np.hypot(*(others - image).T) - np.hypot(*(others - places[anchor]).T)
    told = (gaps_m**2).sum() / network.sigma_m**2
    return told < TELLING_CHI_SQUARE and math.dist(image, places[anchor]) > max(
        _OTHER_PLACE_M, 6 * network.sigma_m
    )
