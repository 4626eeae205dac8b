"""Links that the plan shows clear, and that read too long or not at all.

People and goods lengthen some links on any site. A link is named only where the plan's clutter
does not explain it: by its size, or by how many others read long.
"""

import numpy as np
from scipy.special import ndtri, pdtr, pdtrc

from anchorplan.measured.acceptance.findings import Finding
from anchorplan.measured.acceptance.links import Links
from anchorplan.measured.acceptance.observations import Observations, spread
from anchorplan.plan.lengths import listed

# The chance that each test below fires on a clean site.
_ALARM = 0.002
_LEAST_EXCESS_M = 0.3
_FEW = 3


def too_long(links: Links, excess_m: np.ndarray, planned_sigma_m: float) -> np.ndarray:
    """(link,): which of these clear links are blocked."""
    count = len(excess_m)
    if not count:
        return np.zeros(0, bool)
    own_m = spread(excess_m)
    blended_m = np.sqrt((10 * planned_sigma_m**2 + count * own_m**2) / (10 + count))
    sigma_m = max(min(blended_m * (1 + 2 / np.sqrt(count)), planned_sigma_m), own_m, 0.05)
    limit_m = max(_LEAST_EXCESS_M, -sigma_m * ndtri(_ALARM / count))
    # What stays in the way lengthens nearly every range, unlike someone who walks past.
    excess_m = excess_m + links.about_m[:, 2]
    long, chances = excess_m > limit_m, links.chance_beyond(limit_m, sigma_m)
    seen, expected = int(long.sum()), chances.sum()
    if not seen or pdtrc(seen - 1, 1.3 * expected) < _ALARM / 3:
        return long
    odd, rarity = long & (links.chance_beyond(excess_m, sigma_m) < 0.2), np.ones(count)
    for index in np.flatnonzero(odd)[np.argsort(-excess_m[odd])[:30]]:
        rarity[index] = -np.expm1(-links.chance_beyond(excess_m[index], sigma_m).sum())
    emptier, slight_m = 1.0, max(2 * sigma_m, 0.15)
    if seen <= max(_FEW, 0.03 * count):  # the site may be emptier than the plan says
        # Obstacles alone count here. The offsets that were taken off hide the smaller ones.
        visible = 0.8 * links.chance_beyond(slight_m + sigma_m / 2, 0.02).sum()
        emptier = pdtr(np.sum(excess_m > slight_m) - 1, visible)
    blocked = odd & (emptier * rarity < _ALARM)
    anchors, anchor = np.unique(links.anchor, return_inverse=True)
    hits, shares = np.bincount(anchor, long), np.bincount(anchor, chances)
    others = np.minimum((seen - hits + 2) / np.maximum(expected - shares, 1e-9), 1.3)
    crowded = pdtrc(np.maximum(hits - 1, 0), others * shares) < _ALARM / len(anchors)
    return blocked | (long & (crowded & (hits >= _FEW))[anchor])


def long_at_times(links: Links, excess_m: np.ndarray, planned_sigma_m: float) -> np.ndarray:
    """(link,): those with a part of their ranges too long, if clutter cannot explain so many."""
    single_m = excess_m[:, None] + links.about_m
    # The short side tells the σ, as no obstacle widens it.
    shortest_m, middle_m = np.percentile(single_m, (7, 40)) if single_m.size else (0, 0)
    sigma_m = max(planned_sigma_m, (middle_m - shortest_m) / 1.2)
    limit_m = max(_LEAST_EXCESS_M, 3 * sigma_m)
    shares = (single_m > limit_m).mean(axis=1)
    expected = links.chance_beyond(limit_m, sigma_m).sum()
    too_many = shares.sum() >= 1 and pdtrc(shares.sum() - 1, 1.15 * expected) < _ALARM / 3
    return (shares >= 0.3) & too_many


def blocked_findings(
    seen: Observations, links: Links, excess_m: np.ndarray, when: str = ""
) -> list[Finding]:
    """One for each anchor of these blocked links."""
    findings = []
    for anchor in np.unique(links.anchor):
        own, name = links.anchor == anchor, seen.anchors[anchor].name
        spots = tuple(seen.points[spot].name for spot in links.spot[own])
        typical_m = np.median(excess_m[own])
        fault = "gives no range" if np.isnan(typical_m) else f"reads {typical_m:.2f} m long"
        evidence = (
            f"{name} {fault}{when} at {listed(spots)}, although the plan shows the way clear."
        )
        elsewhere = len(np.unique(seen.spot[seen.epoch[seen.anchor == anchor]])) - len(spots)
        doubtful = not when and elsewhere < max(2, len(spots))
        evidence += " Too few other points rule out its position or delay." * doubtful
        findings.append(Finding("blocked", evidence, (name,), spots))
    return findings


def lost_findings(seen: Observations, links: Links) -> list[Finding]:
    """Only where the kit ranges to all that it hears, and reached a farther anchor from there."""
    heard = np.isfinite(links.range_m)
    farthest_m = np.zeros(len(seen.points))
    np.maximum.at(farthest_m, links.spot[heard], links.distance_m[heard])
    due = links.clear & (links.distance_m < 0.8 * farthest_m[links.spot])
    silent = np.setdiff1d(links.anchor[due], links.anchor[heard])
    due &= ~np.isin(links.anchor, silent)
    findings = [
        Finding("silent", f"{name} gave no range at any point, although in reach.", (name,))
        for name in (seen.anchors[anchor].name for anchor in silent)
    ]
    lost = links.take(due & ~heard)
    if due.sum() >= 10 and len(lost.spot) <= 0.1 * due.sum():
        findings += blocked_findings(seen, lost, lost.range_m)
    return findings
