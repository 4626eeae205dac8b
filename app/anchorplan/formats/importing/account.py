"""What an import tells its user: what was found and assumed, and what is to be checked."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np
import shapely

from anchorplan.formats.importing.choices import Survey
from anchorplan.formats.importing.layer_names import kind_of, own_name
from anchorplan.formats.importing.recognition.building import Building
from anchorplan.formats.importing.recognition.linework import Role
from anchorplan.formats.importing.recognition.lookalikes import RAILING_HEIGHT_M
from anchorplan.formats.importing.recognition.materials import MASONRY_FROM_M
from anchorplan.formats.importing.segments import lengths
from anchorplan.formats.importing.views import crop_box
from anchorplan.geometry.shapes import grown
from anchorplan.plan.cells import Bounds
from anchorplan.plan.lengths import counted

LEFT_OUT_AS = {
    Role.UNKNOWN: "not shaped like walls",
    Role.ROOM_OUTLINE: "room outlines",
    Role.OTHER_LAYER: "on other layers",
    Role.DASHED: "dashed",
    Role.DIMENSION: "dimensions",
    Role.AXIS: "grid axes",
    Role.FRAME: "the sheet's frame",
    Role.STAIRS: "stairs",
    Role.TILES: "tiles or other patterns",
    Role.HATCHING: "hatching and seams",
    Role.FURNITURE: "furniture",
    Role.OTHER_VIEW: "other views",
    Role.EXCLUDED: "excluded by you",
}
_LONG_LINE_M = 2.5
_WIDE_GAP_M = 3.0
_LARGE_BLOCK_M2 = 6.0


@dataclass
class Account:
    """Plain sentences. A warning is something that the user should check.

    `places` holds what a warning is about, measured as in `building`. `views` are boxes in drawing
    units around separate groups of walls; the first is the likeliest floor plan. Choosing
    one settles the warnings `about_views`. `survey` has the size of the walls that were found.
    """

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    places: dict[str, shapely.Geometry] = field(default_factory=dict)
    views: list[Bounds] = field(default_factory=list)
    about_views: list[str] = field(default_factory=list)
    building: Building | None = None
    survey: Survey | None = None

    def main_notes(self) -> list[str]:
        """What was found, at which scale, and what was assumed."""
        return [*self.notes[:2], *(x for x in self.notes[2:] if "assumed" in x.lower())]

    def doubt(self, warning: str, place: shapely.Geometry) -> None:
        self.warnings.append(warning)
        self.places[warning] = place


def tell_of(
    building: Building, floor_m2: float, unit_m: float, account: Account, is_floor_found: bool
) -> None:
    account.building = building
    _tell_of_lines(building, floor_m2, account)
    _tell_of_views(building, unit_m, account)
    account.about_views = list(account.places)
    _doubt_walls(building, account)
    _doubt_lookalikes(building, account)
    if is_floor_found and not building.floor_is_drawn:
        _doubt_floor(building, account)


def _tell_of_lines(building: Building, floor_m2: float, account: Account) -> None:
    lines, structure = building.linework, building.structure
    used = np.unique(lines.part[lines.having(Role.WALL, Role.COLUMN)])
    names = list(dict.fromkeys(own_name(lines.parts[part].layer.name) for part in used))
    more = f" and {len(names) - 8} more" if len(names) > 8 else ""
    account.notes += [f"Wall layers: {', '.join(names[:8])}{more}."] if names else []
    counts = {
        "door": structure.having(Role.DOOR).sum(),
        "window": structure.having(Role.WINDOW).sum(),
        "rack": len(structure.racks.geoms),
        "named room": sum(bool(space.name and not space.reason) for space in building.spaces),
    }
    found = [counted(int(count), noun) for noun, count in counts.items() if count or noun == "door"]
    off_m2 = building.floor.area - floor_m2
    beside = f" (beside {off_m2:,.0f} m² of voids and excluded areas)" if off_m2 >= 1 else ""
    account.notes.insert(0, f"Found {floor_m2:,.0f} m² of floor{beside}, {', '.join(found)}.")
    first = lines.role[(np.diff(lines.stroke, prepend=-1) | np.diff(lines.role, prepend=-1)) != 0]
    roles = Counter(Role(role) for role in first.tolist() if role in LEFT_OUT_AS)
    if roles:
        listed = ", ".join(f"{LEFT_OUT_AS[role]} ({n:,})" for role, n in roles.most_common())
        account.notes.append(f"Lines left out: {listed}.")
    if repairs := structure.repairs:
        account.notes.append(f"Repaired: {'; '.join(f'{k}: {n:,}' for k, n in repairs.items())}.")
    if assumed := building.assumed_m:
        listed = " and ".join(f"{name} for {length:,.0f} m" for name, length in assumed.items())
        account.notes.insert(
            1,
            f"Assumed, as the drawing names no material: {listed} of wall face. Outer walls and "
            f"those from {MASONRY_FROM_M * 100:.0f} cm thick are taken as masonry.",
        )


def _tell_of_views(building: Building, unit_m: float, account: Account) -> None:
    views, origin = [*building.views, *building.other_views], building.linework.origin_m
    if len(views) < 2:
        return
    placed = shapely.transform([view.hull for view in views], lambda xy: (xy + origin) / unit_m)
    account.views = [crop_box(hull) for hull in placed]
    if others := building.other_views:
        told = f"Left out as elevations, details or other storeys: {counted(len(others), 'view')}."
        if any(x.is_plan and (x.area_m2 > _LARGE_BLOCK_M2 or x.hull.length > 30) for x in others):
            place = shapely.union_all([view.hull.exterior for view in others])
            account.doubt(f"{told} Check that the right one was kept.", place)
        else:
            account.notes.append(told)
    if len(building.views) > 1:
        account.doubt(
            f"The walls form {len(building.views)} separate groups. If some are elevations or "
            "other storeys, keep only one.",
            shapely.union_all([view.hull.exterior for view in building.views]),
        )


def _doubt_walls(building: Building, account: Account) -> None:
    lines = building.linework
    if building.doubtful_frame:
        account.doubt(
            "A rectangle around the building was taken as the sheet's frame, not as a wall.",
            shapely.multilinestrings(lines.ends[lines.having(Role.FRAME)]),
        )
    if not building.has_two_faces and len(lines.having(Role.WALL)) > 12:
        account.warnings.append(
            "No layer is named as walls, and no walls are drawn with two faces, so single lines "
            "were taken as walls. Check that they are."
        )
    pieces = lines.having(Role.UNKNOWN, Role.DASHED)
    pieces = pieces[lines.length[pieces] > _LONG_LINE_M]
    pieces = pieces[(lines.role[pieces] != Role.DASHED) | _on_wall_layer(building, pieces)]
    indoors = grown(building.floor, -0.25)
    shapely.prepare(indoors)
    ends = lines.ends[pieces[shapely.contains_xy(indoors, *lines.ends[pieces].mean(axis=1).T)]]
    if _on_wall_layer(building, lines.having(Role.WALL)).any():
        # Beside named walls, only a line that ends on one is likely to be another.
        shapely.prepare(barrier := building.structure.barrier)
        ends = ends[shapely.dwithin(barrier, shapely.points(ends), 0.03).any(axis=1)]
    if not building.floor_is_drawn and (length_m := lengths(ends).sum()) > max(
        4, 0.05 * lengths(building.lines.ends).sum()
    ):
        account.doubt(
            f"{length_m:,.0f} m of long lines inside the building were not taken as walls. "
            "Check that no wall is among them.",
            shapely.multilinestrings(ends),
        )
    outside = lines.having(Role.UNKNOWN)
    outside = outside[np.isin(lines.style[outside], lines.style[lines.having(Role.WALL)])]
    ends = lines.ends[outside[lines.length[outside] > _LONG_LINE_M]]
    ends = ends[~shapely.intersects_xy(grown(building.outline, 0.5), *ends.mean(axis=1).T)]
    ends = ends[shapely.dwithin(building.structure.barrier, shapely.linestrings(ends), 0.03)]
    if (length_m := lengths(ends).sum()) > 8:
        account.doubt(
            f"{length_m:,.0f} m of lines that join the building from outside were not taken as "
            "walls. If they are walls, the rooms behind them are missing.",
            shapely.multilinestrings(ends),
        )
    if height_m := building.assumed_rack_height_m:
        account.doubt(
            f"The drawing gives no height for its racks; {height_m:.3g} m was assumed.",
            building.structure.racks,
        )


def _doubt_lookalikes(building: Building, account: Account) -> None:
    ends = building.linework.ends
    for lines, warning in (
        (
            ends[building.door_outlines],
            "An outline on a door layer is as large as a room, and was not taken as doors. "
            "Check whether it is a wall, or holds a gate.",
        ),
        (
            ends[building.glazed_fronts],
            "Part of the outer wall is drawn as panes between mullions, and was taken as glazing. "
            "Check that it is.",
        ),
        (
            building.railings,
            f"Thin walls along a void were taken as railings, {RAILING_HEIGHT_M} m high. "
            "Check that they do not reach the ceiling.",
        ),
    ):
        if len(lines):
            account.doubt(warning, shapely.multilinestrings(lines))


def _on_wall_layer(building: Building, pieces: np.ndarray) -> np.ndarray:
    parts = building.linework.parts
    named = np.array([kind_of(part.layer, part.traits) == "wall" for part in parts], bool)
    return named[building.linework.part[pieces]]


def _doubt_floor(building: Building, account: Account) -> None:
    if building.is_open or building.floor.is_empty:
        account.doubt(
            "The walls do not close around a floor, so its edge is a guess. "
            "Check it, and include or draw the walls that are missing.",
            building.floor.boundary,
        )
        return
    if courts := building.courts:
        place = shapely.union_all(courts)
        account.doubt(
            f"Counted as floor: {counted(len(courts), 'unnamed area')} of {place.area:,.0f} m² in "
            "the middle of the building. If this is an open court, exclude it.",
            place,
        )
    stray = building.stray_walls()
    if (length_m := lengths(stray).sum()) > 8:
        account.doubt(
            f"{length_m:,.0f} m of wall stand outside the floor. If they bound a room that has "
            "an open side, that room is missing.",
            shapely.multilinestrings(stray),
        )
    gaps = building.structure.gaps
    gaps = gaps[gaps.length > _WIDE_GAP_M]
    middles = shapely.points(gaps.middles.mean(axis=1))
    gaps = gaps[
        shapely.dwithin(building.outline.boundary, middles, gaps.width)
        & ~shapely.dwithin(building.structure.barrier, middles, 0.6)
    ]
    if len(gaps):
        account.doubt(
            f"The floor was closed across {counted(len(gaps), 'gap')} of up to "
            f"{gaps.length.max():.1f} m in the outer wall. Check that what lies behind is indoors.",
            shapely.multilinestrings(gaps.middles),
        )
    for reason, why in (
        ("closed in", "no door leads in. Check that they are obstacles, shafts or courts"),
        ("void", "no room's outline covers them. Check that they are voids"),
        ("named", "their names say that they are voids or outdoors"),
    ):
        areas = [
            x.area for x in building.spaces if x.reason == reason and x.area.area > _LARGE_BLOCK_M2
        ]
        if areas:
            place = shapely.union_all(areas)
            told = f"{counted(len(areas), 'area')} of {place.area:,.0f} m² in all"
            account.doubt(f"Left off the floor: {told}, as {why}.", place)
