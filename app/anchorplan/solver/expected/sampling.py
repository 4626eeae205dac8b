"""Draws range errors and passes them through the engine, 32 draws at once.

Huber's loss is minimised by Douglas-Rachford splitting, which needs no division and no new
normal matrix, and settles in a fraction of the steps that reweighting takes.
"""

import math

import numpy as np

from anchorplan.compiled import inlined, kernel, step
from anchorplan.expected.aisles import PRIOR_SIGMA_M
from anchorplan.expected.range_errors import MOST_UNSEEN, variates
from anchorplan.recent import by_value
from anchorplan.solver.expected import arrays as a
from anchorplan.solver.expected.arrays import Links, Setting
from anchorplan.solver.expected.fixes import place_of, ranked
from anchorplan.solver.kernels.arrays import BOUND_VARIANCE, DELAY, OBSTACLES, STRENGTH, UNSEEN
from anchorplan.solver.kernels.curves import Lanes
from anchorplan.solver.kernels.lanes import SINGLE_WIDTH, WIDTH, larger, load, smaller, store

DRAWS, ROUGH_DRAWS = 1024, 256
_VARIED_LINKS = 128
_RELAXATION, _STEP_SCALE = 1.6, 2.5

# A link's row: its gradient, its column of the pseudo-inverse, and its state in the splitting.
_GRADIENT, _INFLUENCE, _STATE = 0, a.MOST_UNKNOWNS, SINGLE_WIDTH
_ROW = 2 * SINGLE_WIDTH


@by_value(1)
def _variates() -> np.ndarray:
    """(link, variate, draw); the first is the common offset's.

    Any run of draws is a fair sample, and the first `ROUGH_DRAWS` are a lattice too.
    """
    table = np.array([variates(link, DRAWS) for link in range(-1, _VARIED_LINKS)])
    shuffled = np.random.default_rng(0).permutation(DRAWS)
    order = shuffled[np.argsort(shuffled % (DRAWS // ROUGH_DRAWS), kind="stable")]
    return table.take(order, axis=2)


def squared_errors(
    setting: Setting,
    links: Links,
    spots: np.ndarray,
    fixes: np.ndarray,
    chosen: np.ndarray,
    draws: int = DRAWS,
    steps: int = 16,
) -> np.ndarray:
    """(chosen spot, draw) in m². With under `ROUGH_DRAWS`, neighbours take different ones."""
    most = links.entries.shape[1] + 1
    squares = np.empty((len(chosen), draws), np.float32)
    work = np.empty((most, _ROW), np.float32), np.empty((most, draws), np.float32)
    steps *= math.isfinite(setting.huber_m)
    _sample(setting, links, spots, fixes, chosen, _variates(), steps, work, squares)
    return squares


@kernel
def _sample(
    setting: Setting,
    links: Links,
    spots: np.ndarray,
    fixes: np.ndarray,
    chosen: np.ndarray,
    table: np.ndarray,
    steps: int,
    work: tuple[np.ndarray, np.ndarray],
    squares: np.ndarray,
) -> None:
    draws = squares.shape[1]
    for number in range(len(chosen)):
        group, lane = divmod(chosen[number], WIDTH)
        spot, fix = spots[group, :, lane], fixes[group, :, lane]
        first = chosen[number] % (DRAWS // draws) * draws if draws < ROUGH_DRAWS else 0
        count, typical_m = _draw(setting, links, (group, lane), spot, fix, table, first, work)
        _set_influences(setting.unknown_count, fix, work[0], count)
        reach = 1 + _STEP_SCALE * typical_m / setting.huber_m
        # With few ranges the loss has long, flat valleys; with many it is nearly round.
        own_steps = steps * (5 if count < 6 else 4 if count < 10 else 3) // 4
        for at in range(0, draws, SINGLE_WIDTH):
            x, y = _estimate(setting, work, count, at, own_steps, reach)
            along = x * spot[a.ALONG_X] + y * spot[a.ALONG_Y]
            store(squares, number * draws + at, along * along if spot[a.PRIOR] else x * x + y * y)


@step
def _draw(
    setting: Setting,
    links: Links,
    place: tuple[int, int],
    spot: np.ndarray,
    fix: np.ndarray,
    table: np.ndarray,
    first: int,
    work: tuple[np.ndarray, np.ndarray],
) -> tuple[int, float]:
    """Write each link's gradient and errors. Gives their count, and the errors' typical size."""
    (group, lane), (rows, errors), count, square = place, work, 0, 0.0
    for anchor in range(links.entries.shape[1]):
        if links.entries[group, anchor] < 0:
            continue
        link = links.values[links.entries[group, anchor], :, lane]
        if not fix[a.WEAKEST] <= ranked(link[STRENGTH], anchor) < fix[a.STRONGER]:
            continue
        dx, dy = spot[a.X] - links.anchors[anchor, 0], spot[a.Y] - links.anchors[anchor, 1]
        rise_m = links.anchors[anchor, 2]
        inverse = 1 / max(math.sqrt(dx * dx + dy * dy + rise_m * rise_m), 1e-6)
        third = rise_m * inverse if setting.height else 1.0
        _set_gradient(rows[count], (dx * inverse, dy * inverse, third, 1.0))
        variance = setting.link_variance + max(link[BOUND_VARIANCE], setting.noise_variance)
        # The clock offset takes up the common one.
        gaussian = 0.0 if setting.offset else setting.common_m, math.sqrt(variance), link[DELAY]
        _draw_link(
            gaussian,
            link[OBSTACLES],
            link[UNSEEN],
            table,
            _first(first, count, anchor, errors),
            errors,
            count,
        )
        square += variance + (link[DELAY] + 0.4 * link[OBSTACLES]) ** 2 + 0.2 * link[UNSEEN]
        count += 1
    prior = spot[a.PRIOR]
    if prior:
        _set_gradient(rows[count], (-prior * spot[a.ALONG_Y], prior * spot[a.ALONG_X], 0.0, 0.0))
        _draw_link(
            (0.0, PRIOR_SIGMA_M, 0.0),
            0.0,
            0.0,
            table,
            _first(first, count, -1, errors),
            errors,
            count,
        )
        count += 1
    return count, math.sqrt(square / count)


@inlined
def _first(draw: int, link: int, anchor: int, errors: np.ndarray) -> tuple[int, int]:
    """Where in the table the common offset's draws and a link's own begin.

    A full sample takes the lattice's first axes, which are its best. A part of one ties the draws
    to the anchor, so that two layouts that differ in one anchor differ in nothing else.
    """
    axes = 1 + (link if errors.shape[1] >= ROUGH_DRAWS else anchor) % _VARIED_LINKS
    return draw + 2 * DRAWS, draw + axes * 3 * DRAWS


@inlined
def _set_gradient(row: np.ndarray, gradient: tuple[float, float, float, float]) -> None:
    for unknown in range(a.MOST_UNKNOWNS):
        row[_GRADIENT + unknown] = gradient[unknown]


@step
def _draw_link(
    gaussian: tuple[float, float, float],
    obstacles: float,
    unseen: float,
    table: np.ndarray,
    first: tuple[int, int],
    errors: np.ndarray,
    link: int,
) -> None:
    """As `RangeErrors.drawn`. `gaussian` is the common σ, the link's own σ, and the delay."""
    (common_m, sigma_m, delay_m), draws, unseen = (
        gaussian,
        errors.shape[1],
        min(unseen, MOST_UNSEEN),
    )
    common, own = first
    for at in range(0, draws, SINGLE_WIDTH):
        error = common_m * load(table, common + at) + sigma_m * load(table, own + 2 * DRAWS + at)
        store(errors, link * draws + at, error + obstacles * load(table, own + at) + delay_m)
    # One more obstacle for each step of the Poisson distribution that a draw lies above.
    count, chance = 0, math.exp(-unseen)
    cumulative = chance
    while cumulative < 1 - 0.5 / DRAWS:
        for at in range(0, draws, SINGLE_WIDTH):
            above = smaller(larger((load(table, own + DRAWS + at) - cumulative) * 1e9, 0.0), 1.0)
            error = load(errors, link * draws + at) + above * load(table, own + at)
            store(errors, link * draws + at, error)
        count += 1
        chance *= unseen / count
        cumulative += chance


@step
def _set_influences(size: int, fix: np.ndarray, rows: np.ndarray, count: int) -> None:
    for link in range(count):
        for one in range(a.MOST_UNKNOWNS):
            total = 0.0
            for other in range(size if one < size else 0):
                total += fix[place_of(one, other)] * rows[link, _GRADIENT + other]
            rows[link, _INFLUENCE + one] = total


@inlined
def _estimate(
    setting: Setting,
    work: tuple[np.ndarray, np.ndarray],
    count: int,
    at: int,
    steps: int,
    reach: float,
) -> tuple[Lanes, Lanes]:
    """The error in x and y of the draws from `at` on. `reach` is the splitting's step."""
    (rows, errors), size, draws = work, setting.unknown_count, work[1].shape[1]
    zero = load(errors, at) * 0.0
    plain = zero, zero, zero, zero
    for link in range(count):
        plain = _moved(plain, rows, link, load(errors, link * draws + at), size)
    for link in range(count if steps else 0):
        residual = _residual(load(errors, link * draws + at), rows, link, plain, size)
        store(rows, link * _ROW + _STATE, residual)
    estimate, limit, shrink = plain, reach * setting.huber_m, reach / (1 + reach)
    for _ in range(steps):
        following = plain
        for link in range(count):
            state = load(rows, link * _ROW + _STATE)
            residual = _residual(load(errors, link * draws + at), rows, link, estimate, size)
            gap = residual - state
            state += _RELAXATION * (gap - smaller(larger((residual + gap) * shrink, -limit), limit))
            store(rows, link * _ROW + _STATE, state)
            following = _moved(following, rows, link, 0.0 - state, size)
        estimate = following
    return estimate[0], estimate[1]


@inlined
def _moved(estimate: Lanes, rows: np.ndarray, link: int, error: Lanes, size: int) -> Lanes:
    x, y, third, fourth = estimate
    if size > 2:
        third += error * rows[link, _INFLUENCE + 2]
    if size > 3:
        fourth += error * rows[link, _INFLUENCE + 3]
    return x + error * rows[link, _INFLUENCE], y + error * rows[link, _INFLUENCE + 1], third, fourth


@inlined
def _residual(error: Lanes, rows: np.ndarray, link: int, estimate: Lanes, size: int) -> Lanes:
    error = error - estimate[0] * rows[link, _GRADIENT] - estimate[1] * rows[link, _GRADIENT + 1]
    if size > 2:
        error -= estimate[2] * rows[link, _GRADIENT + 2]
    if size > 3:
        error -= estimate[3] * rows[link, _GRADIENT + 3]
    return error
