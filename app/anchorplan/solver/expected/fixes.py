"""Whether each spot has a fix, and its geometry, as `expected.point` decides at one."""

import numpy as np

from anchorplan.compiled import inlined, kernel, step
from anchorplan.expected.aisles import PRIOR_SIGMA_M
from anchorplan.expected.ambiguity import (
    APART_M,
    HALFWAY_RATIO,
    LARGEST_DOP,
    TELLING_CHI_SQUARE,
    TIE_M2,
)
from anchorplan.expected.range_errors import OBSTACLE_MEAN_M, OBSTACLE_SQUARE_M2
from anchorplan.solver.expected import arrays as a
from anchorplan.solver.expected.arrays import Links, Setting
from anchorplan.solver.kernels.arrays import BOUND_VARIANCE, DELAY, OBSTACLES, STRENGTH, UNSEEN
from anchorplan.solver.kernels.curves import Lanes, one_where
from anchorplan.solver.kernels.lanes import (
    WIDTH,
    any_lane,
    larger,
    load,
    magnitude,
    root,
    rounded,
    smaller,
    spread,
    store,
    where,
    whole,
)

# What is kept of each link of the group in hand. The gradient is 0 where the link is not used.
_USED, _ANCHOR_X, _ANCHOR_Y, _LENGTH, _MEAN, _VARIANCE, _GRADIENT = range(7)
WORK_FIELDS = _GRADIENT + a.MOST_UNKNOWNS
# Keeps an undetermined height from spoiling the rest.
_RIDGE = 1e-8
# Spots are alike within about this share of their links' length, and steps of these roots.
_PATCH_SHARE_A_LINK, _WIDEST_PATCH_CELLS = 0.023, 32
_OBSTACLE_STEPS, _DELAY_STEPS = 6.0, 9.0


@inlined
def _get(array: np.ndarray, group: int, field: int) -> Lanes:
    return load(array, (group * array.shape[1] + field) * WIDTH)


@inlined
def _put(array: np.ndarray, group: int, field: int, value: Lanes) -> None:
    store(array, (group * array.shape[1] + field) * WIDTH, value)


@kernel
def describe_fixes(
    setting: Setting,
    links: Links,
    spots: np.ndarray,
    groups: np.ndarray,
    work: np.ndarray,
    fixes: np.ndarray,
) -> None:
    """Write the `groups` of `fixes`. `work` is (anchor and one more, WORK_FIELDS, lane)."""
    for group in groups:
        _choose_links(setting, links, spots, group, fixes)
        count = _load_links(setting, links, spots, group, work, fixes)
        in_aisle = _get(spots, group, a.PRIOR) > 0
        needed = where(in_aisle, setting.least_in_aisle, setting.least_links)
        lacking = larger(needed - _get(fixes, group, a.LINKS), 0.0)
        no_fix = spread(a.TOO_FEW_LINKS)
        if any_lane(lacking < 1):
            _load_prior(spots, group, work, count)
            _invert_normal_matrix(setting.unknown_count, work, count + 1, fixes, group)
            dilution = _scale(setting, spots, group, work, count + 1, fixes)
            no_fix = where(dilution < LARGEST_DOP, 0.0, a.ONE_LINE)
            no_fix = where(_ambiguous(setting, spots, group, work, count) > 0, a.MIRROR, no_fix)
        _put(fixes, group, a.LACKING, lacking)
        _put(fixes, group, a.NO_FIX, where(lacking > 0, a.TOO_FEW_LINKS, no_fix))


@inlined
def ranked(strength: Lanes, anchor: int) -> Lanes:
    """Of equally strong links, the earlier one wins."""
    return strength * (1.0 - 1e-9 * anchor)


@step
def _choose_links(
    setting: Setting, links: Links, spots: np.ndarray, group: int, fixes: np.ndarray
) -> None:
    stronger, weakest = spread(np.inf), spread(1e-300)
    left_out = _get(spots, group, a.WITHOUT_STRONGEST) > 0
    if any_lane(left_out):
        stronger = where(left_out, _strongest_under(links, group, stronger), np.inf)
    if setting.most_links < links.entries.shape[1]:
        weakest = stronger
        for _ in range(setting.most_links):
            weakest = _strongest_under(links, group, weakest)
    _put(fixes, group, a.STRONGER, stronger)
    _put(fixes, group, a.WEAKEST, weakest)


@step
def _strongest_under(links: Links, group: int, limit: Lanes) -> Lanes:
    found = spread(1e-300)
    for anchor in range(links.entries.shape[1]):
        if links.entries[group, anchor] >= 0:
            strength = ranked(_get(links.values, links.entries[group, anchor], STRENGTH), anchor)
            found = where(strength < limit, larger(strength, found), found)
    return found


@step
def _load_links(
    setting: Setting,
    links: Links,
    spots: np.ndarray,
    group: int,
    work: np.ndarray,
    fixes: np.ndarray,
) -> int:
    """Fill `work`, and write the fixes' count of links and signature. Gives the rows filled."""
    x, y, count = _get(spots, group, a.X), _get(spots, group, a.Y), 0
    weakest, stronger = _get(fixes, group, a.WEAKEST), _get(fixes, group, a.STRONGER)
    heard = nearness = signature = spread(0.0)
    for anchor in range(links.entries.shape[1]):
        entry = links.entries[group, anchor]
        if entry < 0:
            continue
        strength = ranked(_get(links.values, entry, STRENGTH), anchor)
        used = one_where((strength >= weakest) & (strength < stronger))
        dx, dy = x - links.anchors[anchor, 0], y - links.anchors[anchor, 1]
        rise_m = links.anchors[anchor, 2]
        length = larger(root(dx * dx + dy * dy + rise_m * rise_m), 1e-6)
        inverse, delay_m = used / length, _get(links.values, entry, DELAY)
        drawn, unseen = _get(links.values, entry, OBSTACLES), _get(links.values, entry, UNSEEN)
        obstacles = drawn + unseen
        variance = larger(_get(links.values, entry, BOUND_VARIANCE), setting.noise_variance)
        variance += (OBSTACLE_SQUARE_M2 - OBSTACLE_MEAN_M**2) * obstacles * obstacles
        _put(work, count, _VARIANCE, variance + OBSTACLE_SQUARE_M2 * unseen + setting.link_variance)
        _put(work, count, _MEAN, delay_m + OBSTACLE_MEAN_M * obstacles)
        _put(work, count, _USED, used)
        _put(work, count, _ANCHOR_X, 0.0 - dx)
        _put(work, count, _ANCHOR_Y, 0.0 - dy)
        _put(work, count, _LENGTH, length)
        _put(work, count, _GRADIENT, dx * inverse)
        _put(work, count, _GRADIENT + 1, dy * inverse)
        _put(work, count, _GRADIENT + 2, rise_m * inverse if setting.height else used)
        _put(work, count, _GRADIENT + 3, used)
        steps = rounded(root(drawn) * _OBSTACLE_STEPS) + 0.013 * rounded(
            root(delay_m) * _DELAY_STEPS
        )
        signature += used * (steps + 0.77) * _irrational(anchor)
        heard, nearness, count = heard + used, nearness + inverse, count + 1
    _put(fixes, group, a.LINKS, heard)
    signature += 1.7 * _get(spots, group, a.PRIOR) + 2.3 * _get(spots, group, a.ALONG_X)
    _put(fixes, group, a.SIGNATURE, signature + 3.0)
    _put(
        fixes,
        group,
        a.SQUARE,
        _square_of(setting, x, y, heard / nearness * _patch_share(heard) * setting.patch_scale),
    )
    return count


@inlined
def _irrational(number: int) -> float:
    return 1.0 + np.sqrt(1e4 * number + 2.3) % 1.0


@inlined
def _patch_share(links: Lanes) -> Lanes:
    """The more links there are, the more smoothly the error varies."""
    return smaller(larger(links * _PATCH_SHARE_A_LINK, 0.09), 0.3)


@inlined
def _square_of(setting: Setting, x: Lanes, y: Lanes, widest_m: Lanes) -> Lanes:
    """A number for the square of cells that a spot lies in, with a side under `widest_m`."""
    side_m, cells = spread(setting.step_m), 2
    while cells <= _WIDEST_PATCH_CELLS:
        wider_m = cells * setting.step_m
        side_m, cells = where(widest_m > wider_m, wider_m, side_m), 2 * cells
    column, row = whole((x - setting.left) / side_m), whole((y - setting.bottom) / side_m)
    return column * np.pi + row * np.e + side_m * np.euler_gamma


@inlined
def _load_prior(spots: np.ndarray, group: int, work: np.ndarray, row: int) -> None:
    for field in range(WORK_FIELDS):
        _put(work, row, field, spread(0.0))
    prior = _get(spots, group, a.PRIOR)
    _put(work, row, _VARIANCE, spread(PRIOR_SIGMA_M**2))
    _put(work, row, _GRADIENT, 0.0 - prior * _get(spots, group, a.ALONG_Y))
    _put(work, row, _GRADIENT + 1, prior * _get(spots, group, a.ALONG_X))


@inlined
def place_of(row: int, column: int) -> int:
    return a.INVERSE + row * a.MOST_UNKNOWNS + column


@step
def _invert_normal_matrix(
    size: int, work: np.ndarray, count: int, fixes: np.ndarray, group: int
) -> None:
    for one in range(size):
        for other in range(one + 1):
            total = spread(_RIDGE if one == other else 0.0)
            for link in range(count):
                total += _get(work, link, _GRADIENT + one) * _get(work, link, _GRADIENT + other)
            _put(fixes, group, place_of(one, other), total)
            _put(fixes, group, place_of(other, one), total)
    # Gauss-Jordan, in place.
    for pivot in range(size):
        inverse = 1.0 / _get(fixes, group, place_of(pivot, pivot))
        _put(fixes, group, place_of(pivot, pivot), spread(1.0))
        for column in range(size):
            at = place_of(pivot, column)
            _put(fixes, group, at, _get(fixes, group, at) * inverse)
        for row in range(size):
            if row == pivot:
                continue
            factor = _get(fixes, group, place_of(row, pivot))
            _put(fixes, group, place_of(row, pivot), spread(0.0))
            for column in range(size):
                taken, at = (
                    factor * _get(fixes, group, place_of(pivot, column)),
                    place_of(row, column),
                )
                _put(fixes, group, at, _get(fixes, group, at) - taken)


@inlined
def _wanted(spots: np.ndarray, group: int, x: Lanes, y: Lanes) -> Lanes:
    """The square of a displacement, or in an aisle of its part along it."""
    along = x * _get(spots, group, a.ALONG_X) + y * _get(spots, group, a.ALONG_Y)
    return where(_get(spots, group, a.PRIOR) > 0, along * along, x * x + y * y)


@step
def _scale(
    setting: Setting, spots: np.ndarray, group: int, work: np.ndarray, count: int, fixes: np.ndarray
) -> Lanes:
    """Write the fixes' scale. Gives their dilution of precision."""
    bias_x = bias_y = variance = dilution = spread(0.0)
    for link in range(count):
        x = y = spread(0.0)
        for unknown in range(setting.unknown_count):
            gradient = _get(work, link, _GRADIENT + unknown)
            x += gradient * _get(fixes, group, place_of(0, unknown))
            y += gradient * _get(fixes, group, place_of(1, unknown))
        gain, mean_m = _wanted(spots, group, x, y), _get(work, link, _MEAN)
        dilution, variance = dilution + gain, variance + gain * _get(work, link, _VARIANCE)
        bias_x, bias_y = bias_x + x * mean_m, bias_y + y * mean_m
    _put(fixes, group, a.SCALE, root(variance + _wanted(spots, group, bias_x, bias_y)))
    # A direction that no range measures moves no fix, but shows in the inverse.
    unmeasured = _wanted(
        spots, group, _get(fixes, group, place_of(0, 0)), _get(fixes, group, place_of(1, 0))
    ) + _wanted(
        spots, group, _get(fixes, group, place_of(0, 1)), _get(fixes, group, place_of(1, 1))
    )
    return root(dilution + _RIDGE * unmeasured)


@step
def _ambiguous(
    setting: Setting, spots: np.ndarray, group: int, work: np.ndarray, count: int
) -> Lanes:
    """1 where the mirror image is another spot of the floor that fits as well."""
    x, y = _to_mirror_image(work, count)
    told = _chi_square(setting, work, count, x, y)
    fits = (told < TELLING_CHI_SQUARE) & (_wanted(spots, group, x, y) > APART_M**2)
    if not any_lane(fits):
        return spread(0.0)
    fits = fits & (told < HALFWAY_RATIO * _chi_square(setting, work, count, 0.5 * x, 0.5 * y))
    rows, columns = setting.floor.shape
    column = whole((_get(spots, group, a.X) + x - setting.left) / setting.step_m)
    row = whole((_get(spots, group, a.Y) + y - setting.bottom) / setting.step_m)
    inside = fits & (column >= 0) & (column < columns) & (row >= 0) & (row < rows)
    _put(work, count, _USED, where(inside, row * columns + column, -1.0))
    for lane in range(WIDTH):
        cell = int(work[count, _USED, lane])
        work[count, _USED, lane] = cell >= 0 and setting.floor[cell // columns, cell % columns]
    return _get(work, count, _USED)


@inlined
def _to_mirror_image(work: np.ndarray, count: int) -> tuple[Lanes, Lanes]:
    """From the spot to its image in the line that best fits its anchors."""
    heard = sum_x = sum_y = stretch = skew = spread(0.0)
    for link in range(count):
        used = _get(work, link, _USED)
        x, y = used * _get(work, link, _ANCHOR_X), used * _get(work, link, _ANCHOR_Y)
        heard, sum_x, sum_y = heard + used, sum_x + x, sum_y + y
        stretch, skew = stretch + (x * x - y * y), skew + 2.0 * x * y
    x, y = sum_x / heard, sum_y / heard
    stretch, skew = stretch - (x * sum_x - y * sum_y) + TIE_M2, skew - 2.0 * x * sum_y
    # The cosine and sine of twice the line's angle.
    inverse = smaller(1.0 / root(stretch * stretch + skew * skew), 1e150)
    cosine, sine = stretch * inverse, skew * inverse
    return x - (cosine * x + sine * y), y - (sine * x - cosine * y)


@step
def _chi_square(setting: Setting, work: np.ndarray, count: int, x: Lanes, y: Lanes) -> Lanes:
    """Between the ranges of a spot and those of another at this offset from it."""
    weights = shared = squares = spread(0.0)
    for link in range(count):
        length, weight = _get(work, link, _LENGTH), _get(work, link, _USED)
        towards = x * _get(work, link, _ANCHOR_X) + y * _get(work, link, _ANCHOR_Y)
        difference = root(magnitude(length * length + x * x + y * y - 2.0 * towards)) - length
        weight = weight / _get(work, link, _VARIANCE)
        weights, shared = weights + weight, shared + weight * difference
        squares += weight * difference * difference
    return squares - shared * shared / (weights + 1 / setting.common_m**2)
