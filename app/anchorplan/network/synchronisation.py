"""TDoA over the air: who passes time to whom, and where that is fragile."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from anchorplan.expected.counted_anchors import building_domains, least_domain, time_domains
from anchorplan.network.findings import Finding, Judged, about
from anchorplan.plan.document import Plan
from anchorplan.plan.items import Node, Role
from anchorplan.plan.lengths import counted
from anchorplan.radio.sync_links import SyncLinks

# In hops, the price of one more relay, of a link through a wall, and of one with under 3 dB spare.
_NEW_RELAY, _BLOCKED, _WEAK = 0.9, 2.5, 2.0


@dataclass(frozen=True)
class Clock:
    """An anchor in its time domain. The first master has no `source`; `hops` count from it.

    A `single` link is the only way for time to reach the anchor and those that follow it.
    """

    anchor: Node
    domain: int
    role: Role
    source: Node | None
    hops: int
    neighbours: int
    blocked: bool
    single: bool

    @property
    def from_other_floor(self) -> bool:
        source = self.source or self.anchor
        return getattr(source, "floor", None) != getattr(self.anchor, "floor", None)


@dataclass(frozen=True, kw_only=True)
class Synchronisation(Judged):
    clocks: tuple[Clock, ...] = ()
    unsynchronised: tuple[Node, ...] = ()


def synchronisation_of(plan: Plan) -> Synchronisation:
    if plan.scenario.mode != "nsync":
        return Synchronisation(
            summary="Only TDoA needs the anchors to share a clock.", judged=False
        )
    working_anchors = [anchor for anchor in plan.building_anchors if anchor.enabled]
    if not working_anchors:
        return Synchronisation(summary="The plan has no anchors.", judged=False)
    if plan.network.sync.wired:
        return Synchronisation(summary="The anchors share a clock by wire.")
    anchors, links, domains, misplaced = (
        building_domains(plan) if plan.other_floors else time_domains(plan)
    )
    clocks: list[Clock] = []
    findings = [
        Finding(f"{name} cannot be synchronised: it is {fault}.", True, (name,))
        for name, fault in misplaced.items()
    ]
    alone, working = [], 0
    for members in domains:
        own = [anchors[n] for n in members]
        if len(own) >= (least := least_domain(plan, own)):
            working += 1
            among = SyncLinks(
                *(csr_array(matrix)[members][:, members].toarray() for matrix in links)
            )
            clocks += _clocks(own, among._replace(blocked=among.blocked > 0), working)
        elif own[1:]:
            text = f"{{}} share their time with no others, and a fix needs {least} anchors that do."
            findings += about([anchor.name for anchor in own], text, fails=True)
        else:
            alone.append(own[0].name)
    findings += about(alone, "Cannot be synchronised, for lack of a link to a master: {}.", True)
    kept = {clock.anchor.name for clock in clocks}
    roles = [clock.role for clock in clocks]
    summary = f"{len(kept)} of {counted(len(working_anchors), 'anchor')} keep time over the air" + (
        f", in {counted(working, 'time domain')} with "
        f"{counted(roles.count('master'), 'master')} and "
        f"{counted(roles.count('relay'), 'relay')}."
        if kept
        else "."
    )
    return Synchronisation(
        summary=summary,
        findings=(*findings, *_warnings(clocks, plan.network.sync.max_hops, working)),
        clocks=tuple(clocks),
        unsynchronised=tuple(anchor for anchor in working_anchors if anchor.name not in kept),
    )


def _warnings(clocks: list[Clock], max_hops: int, domains: int) -> list[Finding]:
    doubts = {
        "Time hangs on a single link for {}.": [c for c in clocks if c.single],
        "Time comes through a wall or a rack to {}.": [
            c for c in clocks if c.blocked and not c.from_other_floor
        ],
        "Time comes through a wall or a slab from another floor to {}.": [
            c for c in clocks if c.blocked and c.from_other_floor
        ],
        f"More than {counted(max_hops, 'hop')} from the first master: {{}}.": [
            c for c in clocks if c.hops > max_hops
        ],
    }
    apart = Finding("A fix uses the anchors of one time domain only, so check where they meet.")
    found = (about([c.anchor.name for c in doubted], text) for text, doubted in doubts.items())
    return [finding for findings in found for finding in findings] + [apart] * (domains > 1)


def _clocks(anchors: list[Node], links: SyncLinks, domain: int) -> list[Clock]:
    leads = np.array([anchor.role != "follower" for anchor in anchors])
    sends = (links.margin > 0) & leads[:, None]
    masters = _masters(anchors, sends, links.blocked)
    # Of equal paths, the one over the stronger links wins.
    doubts = np.maximum(_BLOCKED * links.blocked, _WEAK * (links.margin < 2))
    costs = csr_array(sends * (1 + doubts + 0.05 / np.maximum(links.margin, 1)))
    named = [n for n in masters if anchors[n].role == "master"] or masters
    root = named[dijkstra(costs, indices=named, unweighted=True).max(axis=1).argmin()]
    passing = np.array([anchor.role == "relay" for anchor in anchors])
    passing[masters] = True

    def tree() -> tuple[np.ndarray, np.ndarray]:
        priced = costs.copy()
        priced.data += np.repeat(_NEW_RELAY * ~passing, np.diff(costs.indptr))
        return dijkstra(priced, indices=root, return_predecessors=True)

    # The nearest masters are joined first, so that the farther ones share their relays.
    for master in sorted(masters, key=tree()[0].__getitem__):
        passing[_upstream(tree()[1], master)] = True
    sources = tree()[1]
    follows = np.eye(len(anchors), dtype=np.float32)
    for n in range(len(anchors)):
        follows[_upstream(sources, n), n] = 1
    ways_in = (((1 - follows) @ sends) * follows).sum(axis=1)

    def role(n: int) -> Role:
        if n != root and n not in sources:
            return "follower"
        return "master" if n in masters else "relay"

    return [
        Clock(
            anchor,
            domain,
            anchor.role or role(n),
            None if n == root else anchors[sources[n]],
            int(follows[:, n].sum()) - 1,
            int(np.count_nonzero(links.margin[n])),
            n != root and bool(links.blocked[sources[n], n]),
            bool(ways_in[n] == 1),
        )
        for n, anchor in enumerate(anchors)
    ]


def _masters(anchors: list[Node], sends: np.ndarray, blocked: np.ndarray) -> list[int]:
    """The user's; then greedily, most uncovered neighbours first, and of those the central one."""
    places = np.array([anchor.position for anchor in anchors])
    off_centre_m = np.hypot(*(places - places.mean(axis=0)).T)
    covers = sends | np.eye(len(anchors), dtype=bool)
    worth = covers * (1 - 0.1 * blocked / len(anchors))
    masters = [n for n, anchor in enumerate(anchors) if anchor.role == "master"]
    handicap = 1e-4 * off_centre_m / (off_centre_m.max() + 1)
    handicap += [{"follower": 0.45, "relay": 0.25}.get(anchor.role or "", 0) for anchor in anchors]
    while (uncovered := ~covers[masters].any(axis=0)).any():
        masters.append(int((worth @ uncovered - handicap).argmax()))
    return masters


def _upstream(sources: np.ndarray, anchor: int) -> list[int]:
    found = []
    while (anchor := sources[anchor]) >= 0:
        found.append(anchor)
    return found
