"""The causes that a test can name, each with its remedy."""

from typing import Literal, NamedTuple

Cause = Literal[
    "unit", "mirror", "swap", "position", "delay", "blocked", "point", "silent", "unclear"
]

CAUSES: dict[Cause, tuple[str, str]] = {
    "unit": (
        "Wrong unit",
        "Read the file again in its true unit, or correct the system's setting.",
    ),
    "mirror": (
        "Mirrored axes",
        "Give the system, the plan and the list of test points the same axes.",
    ),
    "swap": (
        "Anchors swapped",
        "Read the labels of both devices, and exchange their IDs in the system and in the plan.",
    ),
    "position": (
        "Mistyped position",
        "Measure where the anchor hangs, and correct it in the system and in the plan.",
    ),
    "delay": ("Antenna delay", "Calibrate the antenna delay, or apply the fitted range offsets."),
    "blocked": (
        "Blocked link",
        "Look along the link. Clear it, mount the anchor higher, or draw the obstacle and place "
        "the anchors again.",
    ),
    "point": (
        "Misplaced test point",
        "Measure the point again, and check which log belongs to it.",
    ),
    "silent": ("Silent anchor", "Check its power, its device ID and its view."),
    "unclear": (
        "Cause unclear",
        "Check these anchors' IDs and positions, and measure at more points around them.",
    ),
}
# With one of these, the errors are not the site's, and nothing should be learnt from them.
BLUNDERS: tuple[Cause, ...] = ("unit", "mirror", "swap", "position", "point")


class Finding(NamedTuple):
    cause: Cause
    evidence: str
    anchors: tuple[str, ...] = ()
    spots: tuple[str, ...] = ()
    rival: Cause | None = None

    @property
    def title(self) -> str:
        """With the `rival` cause, which fits about as well."""
        return CAUSES[self.cause][0] + (
            f", or {CAUSES[self.rival][0].lower()}" if self.rival else ""
        )

    @property
    def remedy(self) -> str:
        return CAUSES[self.cause][1] + (
            f" For the other cause: {CAUSES[self.rival][1]}" if self.rival else ""
        )
