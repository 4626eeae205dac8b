"""Random office drawings with the clutter of real ones, and what each truly shows."""

import ezdxf
import numpy as np
import shapely
from shapely import box

from anchorplan.plan.drawing import turned

CLUTTER = (
    *("hatching", "dimensions", "arrows", "axes", "frame", "title block", "elevation", "furniture"),
    *("doors", "windows", "columns", "stairs", "garden walls", "gate", "thick walls", "tiles"),
)
# The layer of each kind of line; the last entry serves for the rest.
SCHEMES = {
    "named": {
        "wall": "A-WALL",
        "door": "A-DOOR",
        "window": "A-GLAZ",
        "furniture": "A-FURN",
        "": "X",
    },
    "all on the wall layer": {"": "Muren"},
    "all on layer 0": {"": "0"},
    "pens": {"wall": "Pen 5", "door": "Pen 2", "": "Pen 1"},
}
_WEIGHTS = {"Pen 5": 50, "Pen 2": 25, "Pen 1": 13}


class Office:
    """A hall along a row of rooms, at any angle and place and in any unit."""

    def __init__(self, seed, clutter, scheme):
        self._random = random = np.random.default_rng(seed)
        self._clutter, self._layers = clutter, SCHEMES[scheme]
        self._angle = random.choice([0, 90, random.uniform(0, 360)])
        self._shift = random.uniform(-300, 300, 2)
        code, self._unit_m = [(4, 0.001), (5, 0.01), (6, 1.0), (1, 0.0254)][random.integers(4)]
        self.document = ezdxf.new("R2010", units=code, setup=["linetypes"])
        for name, weight in _WEIGHTS.items():
            self.document.layers.add(name, lineweight=weight)
        self._rooms, self._bay = random.integers(3, 7), random.uniform(3.4, 6)
        self._width, self._hall = self._rooms * self._bay, random.uniform(5.5, 9)
        self._depth = self._hall + random.uniform(4.5, 6.5)
        thick = "thick walls" in clutter
        self._outer = random.uniform(0.9, 1.5) if thick else random.uniform(0.2, 0.55)
        self._inner = random.uniform(0.08, 0.24)
        self.truth = {"floor": [], "not_floor": [], "blocked": [], "clear": [], "doorways": []}
        self._draw_building()
        for name in clutter:
            getattr(self, "_draw_" + name.replace(" ", "_"), lambda: None)()

    def _placed(self, points):
        return (turned(points, self._angle) + self._shift).tolist()

    def _expect(self, key, *shapes):
        self.truth[key] += [self._placed(shape) for shape in shapes]

    def _line(self, kind, points, **style):
        points = np.divide(self._placed(points), self._unit_m).tolist()
        style["layer"] = self._layers.get(kind, self._layers[""])
        self.document.modelspace().add_lwpolyline(points, dxfattribs=style)

    def _outline(self, kind, shape):
        for ring in shapely.get_rings(shapely.get_parts(shape)):
            self._line(kind, ring.coords)

    def _text(self, words, point):
        place = np.divide(self._placed(point), self._unit_m).tolist()
        self.document.modelspace().add_text(words, height=0.2 / self._unit_m).set_placement(place)

    def _draw_building(self):
        width, depth, hall, outer, half = (
            self._width,
            self._depth,
            self._hall,
            self._outer,
            self._inner / 2,
        )
        inside = box(0, 0, width, depth)
        self._shell = box(-outer, -outer, width + outer, depth + outer) - inside
        walls = [box(0, hall - half, width, hall + half)]
        gaps = [box(1, -outer - 1, 2, 0.1)]
        self._doors = [((1, 0), 1.0)]
        for number in range(self._rooms):
            left, middle = number * self._bay, (number + 0.5) * self._bay
            walls += [box(left - half, hall, left + half, depth)] * bool(number)
            gaps.append(box(left + 0.6, hall - 1, left + 1.5, hall + 1))
            self._doors.append(((left + 0.6, hall + half), 0.9))
            self._text(f"Office {number + 1}", (middle - 0.5, depth - 0.8))
            self._expect("floor", (middle, hall + 2.4))
            self._expect("clear", [(left + 0.4, hall + 0.4), (left + self._bay - 0.4, depth - 0.3)])
            self._expect("blocked", [(middle + 1, hall - 0.5), (middle + 1, hall + 0.5)])
            self._expect("blocked", [(middle, depth - 0.5), (middle, depth + 2)])
            if "windows" in self._clutter:
                gaps.append(box(middle - 0.8, depth - 0.1, middle + 0.8, depth + 2))
                across = self._placed([(middle, depth - 0.5), (middle, depth + 2)])
                self.truth.setdefault("materials", []).append(
                    {"across": across, "material": "glass"}
                )
                self._expect("not_floor", (middle, depth + 0.8 * outer + 0.2 * (outer < 0.6)))
                for off in (-0.03, 0.03):
                    self._line(
                        "window", [(middle + x, depth + outer / 2 + off) for x in (-0.8, 0.8)]
                    )
        if "gate" in self._clutter:
            gaps.append(box(4, -outer - 1, 4 + self._random.uniform(3, 5.5), 0.1))
        if "garden walls" in self._clutter:
            walls += [box(width + outer, y, width + 9, y + 0.24) for y in (0.5, depth - 1)]
            self._expect("not_floor", (width + 5, depth / 2), (width + 5, 0.62))
        self._shell -= shapely.union_all(gaps)
        solid = shapely.union_all([self._shell, *walls]) - shapely.union_all(gaps)
        self._outline("wall", solid)
        self.truth |= {"floor_m2": (inside - solid).area, "max_wall_length_m": 1.25 * solid.length}
        self._expect("floor", (width / 2, 0.6), (0.6, hall / 2))
        self._expect("not_floor", (width / 2, -outer - 1), (-outer - 1, hall), (-outer / 2, 2))
        self._expect(
            "clear",
            [(0.3, 1.3), (width - 0.3, 2.6)],
            [(width / 2 + 1.1, 0.3), (width / 2 + 1.1, hall - 0.4)],
        )

    def _draw_hatching(self):
        step = self._random.uniform(0.1, 0.3)
        for x in np.arange(-self._depth - 5, self._width + 5, step):
            stroke = shapely.LineString([(x - 3, -3), (x + 40, 40)]) & self._shell
            for part in shapely.get_parts(stroke):
                if part.length > 0.01:
                    self._line("wall", part.coords)

    def _draw_dimensions(self, arrows=False):
        gap, wall = self._random.uniform(0.5, 1.2), self._depth + self._outer
        bays = np.arange(self._rooms + 1) * self._bay
        for y, marks in ((wall + gap, bays), (wall + 2 * gap, bays[[0, -1]])):
            self._line("note", [(0, y), (self._width, y)])
            for x in marks:
                self._line("note", [(x, wall + self._random.choice([0, 0.1])), (x, y + 0.2)])
                barb = x + (0.25 if x < self._width / 2 else -0.25)
                tick = [(x - 0.12, y - 0.12), (x + 0.12, y + 0.12)]
                self._line("note", [(barb, y - 0.06), (x, y), (barb, y + 0.06)] if arrows else tick)
        self._expect(
            "not_floor", (self._bay / 2, wall + gap / 2), (self._bay / 2, wall + 1.5 * gap)
        )

    def _draw_arrows(self):
        if "dimensions" not in self._clutter:
            self._draw_dimensions(arrows=True)

    def _draw_axes(self):
        style = {"linetype": self._random.choice(["DASHDOT", "CONTINUOUS"]).item()}
        for x in np.arange(self._rooms + 1) * self._bay:
            self._line("note", [(x, -5), (x, self._depth + 5)], **style)
            self._outline("note", shapely.Point(x, -5.5).buffer(0.5))

    def _draw_frame(self):
        self._outline("note", box(-9, -22, self._width + 16, self._depth + 9))

    def _draw_title_block(self):
        if "frame" not in self._clutter:
            self._draw_frame()
        right, row = self._width + 16, self._random.uniform(0.6, 1.5)
        self._line("note", [(right - 12, -22), (right - 12, -22 + 3 * row)])
        for y in -22 + row * np.arange(1, 4):
            self._line("note", [(right - 12, y), (right, y)])

    def _draw_elevation(self):
        self._line("wall", [(-1, -15), (self._width + 1, -15)])
        self._line("wall", [(0, -15), (0, -10), (self._width, -10), (self._width, -15)])
        self._line("wall", [(0, -10), (self._width / 2, -8), (self._width, -10)])
        for x in np.arange(1, self._width - 2, 2.5):
            self._outline("wall", box(x, -14, x + 1.2, -12.5))
        self._text("Südansicht", (self._width / 2, -16))
        self._expect("not_floor", (self._width / 2, -11))

    def _draw_furniture(self):
        for number in range(self._rooms):
            x, y = (number + 0.35) * self._bay, self._hall + 2
            for shape in (
                box(0, 0, 1.6, 0.8),
                box(0, 0.8, 1.6, 1.6),
                box(0.55, -0.65, 1.05, -0.15),
            ):
                self._outline("furniture", shapely.affinity.translate(shape, x, y))

    def _draw_doors(self):
        for (x, y), size in self._doors:
            turn = np.linspace(0, np.pi / 2, 9)
            self._line("door", np.column_stack([x + size * np.cos(turn), y + size * np.sin(turn)]))
            self._line("door", [(x, y), (x, y + size)])
            self._expect("doorways", [(x + size / 2, y - 0.3), (x + size / 2, y + 0.2)])
        self.truth["doors"] = len(self._doors)

    def _draw_columns(self):
        for x in (self._width / 2 - 3, self._width / 2 + 3):
            self._outline("wall", box(x, 3.2, x + 0.4, 3.6))
            self._expect("not_floor", (x + 0.2, 3.4))

    def _draw_stairs(self):
        for x in self._width - 0.5 - 0.28 * np.arange(9):
            self._line("note", [(x, 1.8), (x, 3)])

    def _draw_tiles(self):
        for x in np.arange(0.6, self._width, 0.6) if self._layers[""] != "Muren" else ():
            self._line("note", [(x, 0), (x, self._hall - self._inner / 2)])
