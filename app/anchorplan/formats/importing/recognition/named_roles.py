"""The roles that names, line types and the user's choices give, before any geometry is read."""

import numpy as np

from anchorplan.formats.importing import layer_names as names
from anchorplan.formats.importing.choices import Choices
from anchorplan.formats.importing.recognition.linework import Linework, Part, Role

_BY_KIND = {
    "wall": Role.WALL,
    "door": Role.DOOR,
    "window": Role.WINDOW,
    "column": Role.COLUMN,
    "rack": Role.RACK,
    "room": Role.ROOM_OUTLINE,
    "other": Role.OTHER_LAYER,
}
LIGHT_PEN_SHARE = 0.6


def assign_named_roles(lines: Linework, choices: Choices) -> None:
    taken = [choices.takes(part.layer) for part in lines.parts]
    roles = [_role(part, verdict) for part, verdict in zip(lines.parts, taken, strict=True)]
    lines.role[:] = np.array(roles, np.int8)[lines.part]
    lines.fixed[:] = np.array([verdict is True for verdict in taken], bool)[lines.part]
    if any(part.layer.is_wall for part in lines.parts):
        lines.role[lines.undecided()] = Role.OTHER_LAYER
    if not len(lines.having(Role.WALL, Role.UNKNOWN, Role.ROOM_OUTLINE)):
        _take_what_there_is(lines, np.array([verdict is None for verdict in taken], bool))
    lines.fixed[:] |= np.array([names.bounds_floor(x.layer) for x in lines.parts], bool)[lines.part]
    _doubt_light_pens(lines)


def apply_picks(lines: Linework, choices: Choices) -> None:
    """After the recognition, so that a click changes nothing but what was clicked."""
    for name in set(choices.picks.values()):
        picked = np.isin(lines.number, [n for n, pick in choices.picks.items() if pick == name])
        lines.role[picked], lines.fixed[picked] = _BY_KIND.get(name, Role.EXCLUDED), True


def _role(part: Part, taken: bool | None) -> Role:
    if taken is False:
        return Role.OTHER_LAYER
    kind = part.traits.kind or names.kind_of(part.layer, part.traits)
    role = _BY_KIND.get(kind or "", Role.UNKNOWN)
    if taken:
        return role if role < Role.UNKNOWN else Role.WALL
    return Role.DASHED if part.traits.dashed and role not in (Role.DOOR, Role.RACK) else role


def _take_what_there_is(lines: Linework, is_open: np.ndarray) -> None:
    if not lines.fixed.any():
        lines.role[is_open[lines.part] & (lines.role > Role.UNKNOWN)] = Role.UNKNOWN


def _doubt_light_pens(lines: Linework) -> None:
    """On a wall layer, what is drawn much finer than most of it has to prove to be a wall."""
    walls = np.flatnonzero((lines.role == Role.WALL) & ~lines.fixed & ~lines.filled)
    if len(walls):
        pens = lines.pen_mm[walls]
        usual = np.percentile(pens, 60, weights=lines.length[walls], method="inverted_cdf")
        lines.role[walls[pens < min(LIGHT_PEN_SHARE * usual, 0.2)]] = Role.UNKNOWN
