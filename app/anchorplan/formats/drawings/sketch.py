"""What every reader gives: layers of lines in the drawing's own coordinates, with y up."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import shapely

from anchorplan.errors import InputError
from anchorplan.formats.drawings.strokes import Strokes
from anchorplan.formats.text import folded
from anchorplan.jobs import Job
from anchorplan.plan.cells import Bounds
from anchorplan.plan.document import Plan
from anchorplan.plan.drawing import box_around, turned
from anchorplan.plan.values import Point

if TYPE_CHECKING:
    from PIL.Image import Image

ElementKind = Literal["wall", "door", "window", "column", "rack"]


@dataclass(frozen=True)
class Traits:
    """What the file says of some lines: what they stand for, and how they are drawn.

    A door or window may be one line across its opening, or any outline or symbol within it.
    `material` is in the file's own words, and may name a hatch pattern. `thickness_m` is for a
    wall drawn as one line, and `height_m` for one that stops below the ceiling. `width` is a
    line's true width in drawing units, and `pen_mm` its width on paper. `block` names the symbol
    that the lines are part of, and `name` is a single wall's own.
    """

    kind: ElementKind | None = None
    material: str = ""
    thickness_m: float | None = None
    height_m: float | None = None
    width: float = 0.0
    pen_mm: float | None = None
    colour: int | None = None
    dashed: bool = False
    filled: bool = False
    block: str = ""
    name: str = ""


@dataclass(frozen=True)
class Text:
    """Lettering, in drawing units. `position` is about its middle."""

    words: str
    position: Point
    height: float = 0.0


@dataclass(frozen=True, eq=False)
class Room:
    """A room that the file itself names and outlines, in drawing units."""

    name: str
    area: shapely.Geometry


@dataclass(frozen=True, eq=False)
class Layer:
    """`group` is a second name, shared by layers that can be chosen together.

    `is_wall` is set where the format itself tells, and `hidden` if the layer is frozen or off.
    `parts` holds the same strokes by their traits, where the file gives any.
    """

    name: str
    strokes: Strokes
    group: str = ""
    hidden: bool = False
    is_wall: bool | None = None
    parts: Mapping[Traits, Strokes] = field(default_factory=dict)

    @classmethod
    def of(cls, name: str, parts: Mapping[Traits, Strokes], **others: Any) -> "Layer":
        return cls(name, Strokes.joined(parts.values()), parts=parts, **others)

    def by_traits(self) -> Mapping[Traits, Strokes]:
        return self.parts or {Traits(): self.strokes}


@dataclass(frozen=True, eq=False)
class Picture:
    """An upright picture, placed in drawing units."""

    image: "Image"
    units_per_pixel: float = 1.0
    lower_left: Point = (0.0, 0.0)
    rotation_deg: float = 0.0

    def corners(self) -> np.ndarray:
        box = np.array([(0, 0), (1, 0), (1, 1), (0, 1)]) * self.image.size * self.units_per_pixel
        return turned(box, self.rotation_deg) + self.lower_left


@dataclass(frozen=True)
class Level:
    """Where a page lies in its building, as far as the file says.

    `number` counts the floors from the ground. `slab_material` is in the file's own words, and
    `anchor_m` is the height at which devices hang. If `is_aligned`, turning the page by
    `rotation_deg` and moving it by `shift_m` lays it over the building's other aligned floors.
    """

    name: str
    number: float | None = None
    elevation_m: float | None = None
    ceiling_m: float | None = None
    anchor_m: float | None = None
    slab_m: float | None = None
    slab_material: str = ""
    is_aligned: bool = True
    rotation_deg: float = 0.0
    shift_m: Point = (0.0, 0.0)


@dataclass(frozen=True, eq=False)
class Sketch:
    """A drawing as read, before any choice is made.

    `metres_per_unit` is what the file claims, and is beyond doubt if `unit_is_certain`.
    A page or picture is `printed`: it has a scale rather than a unit, and no coordinates that its
    owner would know; `paper_m_per_unit` is its size on paper. `floor` is the area known to be
    walkable: all of it, unless `floor_is_partial`. `pages` lists the pages, levels or storeys, of
    which `page` was read; `floors` are those that make one building with it, if not all do.

    With `walls_are_final`, each line is one wall and none needs recognising. `contents` holds
    zones, anchors and the like that are ready for the plan, but for being in drawing units; with
    `zones_are_final`, no others are added.
    """

    name: str
    layers: tuple[Layer, ...] = ()
    metres_per_unit: float | None = None
    unit_is_certain: bool = False
    printed: bool = False
    paper_m_per_unit: float | None = None
    picture: Picture | None = None
    floor: shapely.Geometry | None = None
    floor_is_partial: bool = False
    lon_lat: Point | None = None
    page_kind: Literal["page", "level", "storey"] = "page"
    pages: tuple[str, ...] = ()
    page: str = ""
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    texts: tuple[Text, ...] = ()
    rooms: tuple[Room, ...] = ()
    level: Level | None = None
    floors: tuple[str, ...] = ()
    walls_are_final: bool = False
    zones_are_final: bool = False
    contents: Plan | None = None

    @property
    def may_lack_walls(self) -> bool:
        """Whether it is worth importing even so."""
        return self.picture is not None or self.walls_are_final

    def bounds(self) -> Bounds:
        """The box around what is shown."""
        shown = [layer for layer in self.layers if not layer.hidden] or self.layers
        points = [layer.strokes.rough.points for layer in shown]
        return box_around(np.vstack([*points, *([self.picture.corners()] if self.picture else [])]))


# Reads one page of an opened file; without a name, the likeliest.
Pages = Callable[[str | None, Job], Sketch]


def choose_page(pages: Sequence[str], wanted: str | None, default: str, kind: str) -> str:
    if wanted is None or wanted in pages:
        return default if wanted is None else wanted
    similar = [page for page in pages if folded(page) == folded(wanted) and page[:1].isalpha()]
    if not similar:
        listed = ", ".join(pages if len(pages) <= 20 else [*pages[:10], "…", pages[-1]])
        raise InputError(f'There is no {kind} "{wanted}". There are: {listed or "none"}.')
    return similar[0]
