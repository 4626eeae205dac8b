"""What each part of the network check says."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from anchorplan.plan.items import Node, device_key

_NAMED = 12


@dataclass(frozen=True)
class Finding:
    """A fault if it `fails`, or else a warning."""

    text: str
    fails: bool = False
    anchors: tuple[str, ...] = ()

    @property
    def line(self) -> str:
        return f"{'Fault' if self.fails else 'Warning'}: {self.text}"


@dataclass(frozen=True, kw_only=True)
class Judged:
    """With `judged` off, the summary says why."""

    summary: str
    findings: tuple[Finding, ...] = ()
    judged: bool = True

    @property
    def passed(self) -> bool | None:
        return not any(finding.fails for finding in self.findings) if self.judged else None


def listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - _NAMED} more" if names[_NAMED:] else ""
    return ", ".join(names[:_NAMED]) + more


def about(names: Sequence[str], text: str, fails: bool = False) -> list[Finding]:
    """One finding for all of the anchors, if there are any. `text` has {} for their names."""
    return [Finding(text.replace("{}", listed(names), 1), fails, tuple(names))] if names else []


def duplicate_ids(anchors: Iterable[Node]) -> list[Finding]:
    sharing = defaultdict(list)
    for anchor in anchors:
        sharing[device_key(anchor.device_id)].append(anchor)
    return [
        finding
        for key, twins in sharing.items()
        if key and twins[1:]
        for finding in about([a.name for a in twins], f"{{}} share the ID {twins[0].device_id}.")
    ]
