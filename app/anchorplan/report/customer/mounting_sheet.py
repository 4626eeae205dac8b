"""The mounting sheet: a key plan, then a card for each anchor with a detail view."""

from dataclasses import replace

import numpy as np
import shapely

from anchorplan.geometry.floor import floor_of
from anchorplan.geometry.racks import rack_area, rack_walls
from anchorplan.network.verdict import NetworkVerdict
from anchorplan.plan.cells import wall_ends
from anchorplan.plan.drawing import box_around
from anchorplan.plan.lengths import format_length
from anchorplan.plan.values import Point
from anchorplan.presentation.plan_colours import ANCHOR_COLOUR, WALL_COLOURS, wall_style
from anchorplan.report.customer.chapters import PlanChapters
from anchorplan.report.customer.mounting import Fitting, fittings_of
from anchorplan.report.customer.network_chapters import bare_map, switch_spots
from anchorplan.report.customer.table import FAIL_COLOUR
from anchorplan.report.page.fonts import width_of, wrapped
from anchorplan.report.page.legends import Symbol, draw_mark
from anchorplan.report.page.plan_drawing import Projection, rings_of, zone_spots
from anchorplan.report.page.sheet import INK, LEADING, MUTED, RULE, TINT, Box, Sheet

_INTRO = (
    "North is the top of the page, in this key plan and in each detail view, whatever the compass "
    "says. Tapes A and B are level, and run from the antenna at a right angle to the face that is "
    "marked, or straight to a corner. They stop at the drawn line: if that is a wall's centre "
    "line, take off half its thickness. Heights are of the antenna above the floor; x and y are "
    "the drawing's. Write what you measure after mounting into the boxes."
)
_ANCHOR = Symbol("Anchor", ANCHOR_COLOUR, "disc")
_TAPE_COLOUR, _RACK_COLOUR = "#7e22ce", "#e3d9c6"
_LEAST_CARD, _VIEW_WIDTH, _KEY_SIZE, _PAD = 131.0, 200.0, 72.0, 6.0
_TEXT = 8.0
_LEAST_VIEW_M = 4.0


def mounting_sheet(chapters: PlanChapters, network: NetworkVerdict) -> None:
    """On pages of its own, so that it can go on site alone."""
    pages, fittings = chapters.pages, fittings_of(network)
    if not fittings:
        return
    panel = replace(bare_map(chapters), spots=switch_spots(network.plan) + zone_spots(network.plan))
    pages.turn()
    chapters.headed_map("Mounting sheet", _INTRO, panel, 0)
    cards = _Cards(chapters)
    for fitting in fittings:
        cards.add(fitting)


class _Cards:
    def __init__(self, chapters: PlanChapters) -> None:
        self._chapters, plan = chapters, chapters.plan
        self._ends = wall_ends(plan.walls)
        self._tree = shapely.STRtree(shapely.linestrings(self._ends))
        self._colours = np.array([WALL_COLOURS.get(wall_style(w), INK) for w in plan.walls])
        self._racks = shapely.get_parts(rack_area(rack_walls(plan)))
        self._rack_tree = shapely.STRtree(self._racks)
        self._places = np.array([anchor.position for anchor in plan.active_anchors])
        floor = floor_of(plan)
        building = shapely.union_all([floor.area, floor.solid])
        self._outline = rings_of(shapely.simplify(building, building.length / 1000))

    def add(self, fitting: Fitting) -> None:
        pages = self._chapters.pages
        width = pages.free.width - _VIEW_WIDTH - _KEY_SIZE - 4 * _PAD
        lines = [
            (line, size, colour, bold)
            for text, size, colour, bold in self._paragraphs(fitting)
            for line in wrapped(text, width, size, bold)[:5]
        ]
        needed = sum(size * LEADING for _, size, *_ in lines) + 2 * _PAD + 24
        card, sheet = pages.take(max(_LEAST_CARD, needed), after=_PAD), pages.sheet
        view = replace(card, right=card.left + _VIEW_WIDTH)
        self._detail(sheet, view, fitting)
        left, y = view.right + 1.5 * _PAD, card.top + _PAD / 2
        for line, size, colour, bold in lines:
            sheet.text(left, y + size * LEADING / 2, line, size, colour, bold)
            y += size * LEADING
        key = Box(card.right - _KEY_SIZE, card.top, card.right, card.top + _KEY_SIZE)
        self._key_plan(sheet, key.inset(0, _PAD, _PAD, 0), fitting)
        blanks = self._blanks(sheet, Box(left, card.bottom - 24, card.right, card.bottom - _PAD))
        sheet.lines([card.corners, view.corners], RULE, 0.7)
        sheet.lines([blank.corners for blank in blanks], MUTED, 0.5)

    def _paragraphs(self, fitting: Fitting) -> list[tuple[str, float, str, bool]]:
        anchor, run, chapters = fitting.anchor, fitting.run, self._chapters
        length = chapters.length
        height = "" if fitting.height_m is None else f", {length(fitting.height_m)} high"
        antenna = anchor.antenna
        facing = (
            f", facing {antenna.heading_deg % 360:g}° (0° is east, 90° north)" if antenna else ""
        )
        device = [f"ID {anchor.device_id or '______________'}", fitting.role]
        device += [anchor.status] * (anchor.status != "planned")
        port = f"{anchor.switch}, port {anchor.port}" if anchor.switch and anchor.port else ""
        if run:
            cable = format_length(run.length_m, chapters.unit, 1)
            port = f"{run.switch.name}, port {run.port}, {cable} of cable"
        overall = " and ".join(f"{length(t.length_m)} from the {t.target}" for t in fitting.overall)
        x, y = chapters.coordinates(fitting.position)
        more = "; ".join(filter(None, [anchor.notes, *map(": ".join, anchor.extra)]))
        floor = chapters.plan.storey.name * bool(chapters.plan.other_floors)
        paragraphs = [
            ("  ·  ".join(filter(None, (anchor.name, floor, fitting.room))), 11.0, INK, True),
            (fitting.fault and f"Check first: it is {fitting.fault}.", _TEXT, FAIL_COLOUR, True),
            (f"{fitting.mount.capitalize()} mount{height}{facing}", _TEXT, INK, True),
            *(
                (
                    f"{letter}: {length(tape.length_m)} from the {tape.target}",
                    _TEXT,
                    _TAPE_COLOUR,
                    True,
                )
                for letter, tape in zip("AB", fitting.tapes, strict=False)
            ),
            (overall and f"To find it: {overall}", 7.0, INK, False),
            (", ".join(filter(None, device)), _TEXT, INK, False),
            (port, _TEXT, INK, False),
            (f"x {x}, y {y} {chapters.unit}{'. ' * bool(more)}{more}", 7.0, MUTED, False),
        ]
        return [paragraph for paragraph in paragraphs if paragraph[0]]

    def _detail(self, sheet: Sheet, box: Box, fitting: Fitting) -> None:
        at, tapes = fitting.anchor.position, fitting.tapes
        project = _fitted(
            np.array([at, *(tape.foot for tape in tapes)]), box, (50, 19), _LEAST_VIEW_M
        )
        seen = shapely.box(*project.bounds)
        walls, mark = self._tree.query(seen), project(at)
        with sheet.clipped(box):
            racks = self._racks[self._rack_tree.query(seen)]
            sheet.fill([project(ring) for ring in rings_of(racks)], _RACK_COLOUR)
            for colour in np.unique(self._colours[walls]).tolist():
                own = walls[self._colours[walls] == colour]
                sheet.lines(project(self._ends[own]), colour, 1.0 if colour == INK else 0.7)
            sheet.lines([project(tape.line) for tape in tapes], _TAPE_COLOUR, 3.5, alpha=0.4)
            others = self._places[shapely.contains_xy(seen, *self._places.T)]
            sheet.lines([[p, p + 0.01] for p in project(others)], MUTED, 3)
        feet = [project(tape.foot) for tape in tapes]
        sheet.lines([line for foot in feet for line in _dimension(mark, foot)], _TAPE_COLOUR, 0.9)
        draw_mark(sheet, mark, _ANCHOR)
        corners = np.array(box.corners[:3:2])
        for letter, tape, foot in zip("AB", tapes, feet, strict=False):
            text = f"{letter} {self._chapters.length(tape.length_m)}"
            half = np.array([width_of(text, _TEXT, True) / 2 + 2, 5.5])
            x, y = np.clip(
                _label_at(mark, foot, project(tape.line), half), *corners + np.outer((1, -1), half)
            )
            sheet.fill([Box(x, y, x, y).inset(*-half, *-half).corners], "white", alpha=0.9)
            sheet.text(x - half[0] + 2, y, text, _TEXT, _TAPE_COLOUR, True)

    def _key_plan(self, sheet: Sheet, box: Box, fitting: Fitting) -> None:
        at = fitting.anchor.position
        project = _fitted(np.vstack([*self._outline, [at]]), box, (2, 2), 1)
        sheet.fill([project(ring) for ring in self._outline], TINT, edgecolor=MUTED, linewidth=0.5)
        sheet.lines([[project(at), project(at) + 0.01]], ANCHOR_COLOUR, 4.5)

    def _blanks(self, sheet: Sheet, row: Box) -> list[Box]:
        labels = ("As built: A", "B", "Height", "Initials")
        widths = [width_of(label, 7) + 3 for label in labels]
        blank, left, boxes = (row.width - sum(widths)) / len(labels) - _PAD, row.left, []
        for label, width in zip(labels, widths, strict=True):
            sheet.text(left, row.top + row.height / 2, label, 7, MUTED)
            boxes.append(replace(row, left=left + width, right=left + width + blank))
            left += width + blank + _PAD
        return boxes


def _fitted(points: np.ndarray, box: Box, margins: Point, least_m: float) -> Projection:
    """The points centred in the box, as large as its margins allow."""
    low, high = np.reshape(box_around(points), (2, 2))
    size = np.array([box.width, box.height])
    half_m = size / ((size - np.multiply(2, margins)) / np.maximum(high - low, least_m)).min() / 2
    return Projection(box_around((low + high) / 2 + np.array([-half_m, half_m])), box)


def _dimension(mark: np.ndarray, foot: np.ndarray) -> list[list[np.ndarray]]:
    """A line with an arrowhead at its foot, where there is room for one."""
    length = np.hypot(*(foot - mark))
    if length < 10:
        return [[mark, foot]]
    back = (mark - foot) / length * 5
    aside = back[::-1] * (0.4, -0.4)
    return [[mark, foot], [foot + back + aside, foot, foot + back - aside]]


def _label_at(mark: np.ndarray, foot: np.ndarray, wall: np.ndarray, half: np.ndarray) -> np.ndarray:
    """On the tape if it has room, or else beyond its foot. `half` is half the label's size."""
    length = np.hypot(*(foot - mark))
    way = foot - mark if length > 0.01 else (wall[1] - wall[0])[::-1] * (1, -1)
    way = way / np.hypot(*way)
    reach = abs(way) @ half
    return (mark + foot) / 2 if length > 2 * reach + 20 else foot + way * (reach + 5)
