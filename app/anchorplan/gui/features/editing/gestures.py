"""The drags that change items. Each turns a mouse position into a snap and a plan."""

import math
from collections.abc import Callable, Collection

import numpy as np

from anchorplan.gui.canvas.tool import Pointer
from anchorplan.gui.canvas.viewport import Viewport
from anchorplan.gui.features.editing.picking import Hit
from anchorplan.gui.tools.aiming import mounting_snap, snapper
from anchorplan.gui.tools.snapping import Snap
from anchorplan.plan import edits
from anchorplan.plan.cells import wall_ends
from anchorplan.plan.document import Plan
from anchorplan.plan.edits import Ref, segments, wall_edits
from anchorplan.plan.edits.segments import TOUCH_M
from anchorplan.plan.items import Node, Wall
from anchorplan.plan.values import Point


class MoveItems:
    """Moves the items with the one that was grabbed. With Shift, a wall leaves its neighbours."""

    label = "Move"

    def __init__(self, plan: Plan, refs: Collection[Ref], hit: Hit, grabbed_at: Point) -> None:
        self._plan, self._refs, self._grabbed_at = plan, refs, grabbed_at
        self._item = hit.item
        self._handle = min(edits.points_of(hit.item), key=lambda at: math.dist(at, grabbed_at))
        moving = edits.names_in(wall_edits.with_openings(plan, refs), "walls")
        still = np.array([wall.name not in moving for wall in plan.walls], bool)
        self._targets = wall_ends(plan.walls)[still]
        self._carries_walls = bool(moving)

    def follow(self, view: Viewport, pointer: Pointer) -> tuple[Snap, Plan]:
        pulled = np.subtract(pointer.point, self._grabbed_at)
        aim, wanted = snapper(view, pointer, self._targets), edits.tidy(self._handle + pulled)
        item, alone = self._item, len(self._refs) == 1
        if isinstance(item, Node) and not self._carries_walls:
            snap = mounting_snap(self._plan, view, pointer, wanted)
        elif isinstance(item, Wall) and alone and not pointer.shift:
            snap = self._guided(item, pulled, aim.stepped)
        else:
            snap = aim.corner(wanted)
        offset = edits.tidy(np.subtract(snap.point, self._handle))
        if pointer.shift:
            refs = wall_edits.with_openings(self._plan, self._refs)
            return snap, edits.move(self._plan, refs, offset)
        return snap, wall_edits.move_joined(self._plan, self._refs, offset)

    def _guided(self, wall: Wall, pulled: np.ndarray, stepped: Callable[[float], float]) -> Snap:
        """A joined wall moves sideways, so that its room stays square; an opening slides."""
        line = (wall.start, wall.end)
        joined = any(len(segments.within(self._targets, end, TOUCH_M)) for end in line)
        directions = [segments.direction(line), segments.normal(line)]
        if joined:
            directions = directions[1:] if wall.kind == "wall" else directions[:1]
        offset = sum(axis * stepped(float(pulled @ axis)) for axis in directions)
        return Snap(edits.tidy(np.add(self._handle, offset)))


class MoveCorner:
    """Moves one corner, and with it every wall that ends there; with Shift, only the one item."""

    label = "Move corner"

    def __init__(self, plan: Plan, hit: Hit, corner: Point) -> None:
        self._plan, self._hit, self._corner = plan, hit, corner
        ends = wall_ends(plan.walls)
        self._targets, self._neighbours = ends, []
        if isinstance(hit.item, Wall):
            at_corner = (np.linalg.norm(ends - corner, axis=2) < TOUCH_M) & (
                hit.item.kind == "wall"
            )
            self._targets = ends[~at_corner.any(axis=1)]
            self._neighbours = list(map(edits.tidy, ends[:, ::-1][at_corner][:2]))

    def follow(self, view: Viewport, pointer: Pointer) -> tuple[Snap, Plan]:
        item, corner = self._hit.item, self._corner
        snap = snapper(view, pointer, self._targets).corner(pointer.point, self._neighbours)
        if isinstance(item, Wall) and not pointer.shift:
            which = "start" if corner == item.start else "end"
            return snap, wall_edits.move_end(self._plan, item, which, snap.point)
        moved = edits.mapped(item, lambda point: snap.point if point == corner else point)
        return snap, edits.change(self._plan, [self._hit.ref], lambda _: moved)
