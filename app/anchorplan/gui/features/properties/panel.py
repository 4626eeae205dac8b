"""The properties of the selected items. A change goes to all of them."""

import functools
import math
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QTimer

from anchorplan.gui.features.properties.objects import NOUNS
from anchorplan.gui.state.document import Document
from anchorplan.gui.state.racks import Rack, racks_in, renamed, resized
from anchorplan.gui.widgets.diffuse_rows import add_diffuse_rows
from anchorplan.gui.widgets.fields import (
    MIXED,
    CheckField,
    ChoiceField,
    LengthField,
    NumberField,
    TextField,
)
from anchorplan.gui.widgets.form import PlanForm, Read, Write
from anchorplan.gui.widgets.labels import plain_label
from anchorplan.gui.widgets.plan_fields import CLUTTERS, ZONE_KINDS, MaterialField
from anchorplan.plan import edits
from anchorplan.plan.document import Plan
from anchorplan.plan.edits import Kind, Ref, renaming, segments, wall_edits
from anchorplan.plan.edits.material_edits import with_material
from anchorplan.plan.items import Antenna, Wall
from anchorplan.plan.lengths import counted
from anchorplan.plan.values import Point

_NODES: tuple[Kind, ...] = ("anchors", "agents")
_FOLLOW_DRAG_MS = 120
_MAX_RESIZED_WALLS = 200


class PropertiesPanel(PlanForm):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._items: dict[tuple[Kind, ...], list[Any]] = {}
        self._racks: list[Rack] = []
        self._plain_walls = False
        self.summary = plain_label(wrap=True)
        self.add_widget(self.summary)
        self.add("Name", TextField(), lambda _: self._only().name, self._renamed, when=self._single)
        self._add_nodes()
        self._add_racks()
        self._add_switches()
        self._add_walls()
        self._add_zones()
        self._follow_drag = QTimer(self, singleShot=True, interval=_FOLLOW_DRAG_MS)
        self._follow_drag.timeout.connect(self.refresh_if_shown)
        document.selection_changed.connect(self.refresh_if_shown)
        document.plan_changed.connect(self._refresh_soon)

    def refresh(self) -> None:
        self._items.clear()
        counts = Counter(ref.kind for ref in self.document.selection)
        self._racks = racks_in(self.document.plan, self.document.selection)
        counts["walls"] -= len({ref for rack in self._racks for ref in rack.refs})
        self._plain_walls = counts["walls"] > 0
        parts = [counted(len(self._racks), "rack")] * bool(self._racks)
        parts += [counted(counts[kind], NOUNS[kind]) for kind in edits.KINDS if counts[kind]]
        self.summary.setText(
            ", ".join(parts) or "Select something on the plan to see its properties."
        )
        super().refresh()

    def _add_nodes(self) -> None:
        row, chosen = functools.partial(self._row, _NODES), self._selected
        self.section(when=lambda _: chosen(_NODES))
        for axis, label in enumerate("xy"):
            self.add(
                label,
                LengthField(),
                self._reader(_NODES, functools.partial(_coordinate, "position", axis)),
                functools.partial(self._with_node_coordinate, axis),
            )
        row(
            "height_m",
            "Height",
            LengthField(0, 1000, "as in Settings"),
            when=lambda plan: plan.heights,
        )
        self._row(
            ("anchors",),
            "device_id",
            "Device ID",
            TextField(),
            "Edit > Anchor table has more.",
            lambda plan: self._single(plan) and chosen(("anchors",)),
        )
        row("enabled", "", CheckField("Switched on"), "Switch it off to see the map without it.")
        row(
            "locked",
            "",
            CheckField("Locked"),
            "It cannot be dragged or deleted, and automatic placement leaves it where it is.",
        )
        self.section("Antenna", when=lambda _: chosen(_NODES))
        row(
            "gain_dbi",
            "Gain",
            NumberField("dBi", -50, 50),
            "How much stronger than an even antenna it sends.",
        )
        directional = self._optional(
            _NODES, "antenna", "Directional", lambda _: Antenna(), "It sends mainly one way."
        )
        row(
            "antenna.heading_deg",
            "Heading",
            NumberField("°"),
            "0° points right and 90° up.",
            directional,
        )
        row(
            "antenna.beamwidth_deg",
            "Beam width",
            NumberField("°", 5, 360),
            "The angle within which it keeps half its power.",
            directional,
        )
        row(
            "antenna.front_to_back_db",
            "Front to back",
            NumberField("dB", 0, 300),
            "How much weaker it sends backwards.",
            directional,
        )

    def _add_racks(self) -> None:
        self.section(when=lambda _: self._racks and not self._plain_walls)
        self.add(
            "Rack name",
            TextField(),
            lambda _: self._racks[0].name,
            self._with_rack_name,
            when=lambda _: len(self._racks) == 1,
        )
        tip = "Signals pass over a rack, and through it with a loss."
        height = LengthField(0, 1000, "to the ceiling")
        self._row(("walls",), "height_m", "Rack height", height, tip, lambda plan: plan.heights)
        for axis, label in enumerate(("Rack length", "Rack depth")):
            read = functools.partial(self._rack_size_m, axis)
            write = functools.partial(self._with_rack_sizes, axis)
            self.add(label, LengthField(0.01, 1000), read, write, "Its left or lower end stays.")

    def _with_rack_name(self, plan: Plan, name: str) -> Plan:
        plan, walls = renamed(plan, self._racks[0], name)
        self.document.apply(plan, "Rename", walls)
        return self.document.settled

    def _rack_size_m(self, axis: int, _: Plan) -> Any:
        sizes_m = {rack.size_m(axis) for rack in self._racks}
        return sizes_m.pop() if len(sizes_m) == 1 else MIXED

    def _with_rack_sizes(self, axis: int, plan: Plan, size_m: float) -> Plan:
        for rack in racks_in(plan, self.document.selection):
            plan = resized(plan, rack, axis, size_m)
        return plan

    def _add_switches(self) -> None:
        row = functools.partial(self._row, ("switches",))
        self.section(when=lambda _: self._selected(("switches",)))
        row("height_m", "Switch height", LengthField(0, 1000))
        row("ports", "Ports", NumberField("", 1, 1000, whole=True))
        row("budget_w", "PoE budget", NumberField("W", 0), "The power that it has for its ports.")

    def _add_walls(self) -> None:
        walls: tuple[Kind, ...] = ("walls",)
        row = functools.partial(self._row, walls)
        self.section(when=lambda _: self._plain_walls)
        row(
            "kind",
            "Type",
            ChoiceField({"wall": "Wall", "door": "Door", "window": "Window"}),
            "A door or window takes the stretch of wall that it lies on.",
        )
        read_material, write_material = self._access(walls, "material")
        self.add(
            "Material",
            MaterialField(self.document),
            read_material,
            lambda plan, name: write_material(with_material(plan, name), name),
        )
        row("thickness_m", "Thickness", LengthField(0.0001, 20, "as the material"))
        row(
            "height_m",
            "Top at",
            LengthField(0, 1000, "the ceiling"),
            "Signals pass over an obstacle that has a height.",
            lambda plan: plan.heights,
        )
        self.add(
            "Length",
            LengthField(0.001),
            self._reader(walls, _length_m),
            self._moving("end", lambda wall, m: segments.point_along((wall.start, wall.end), m)),
            "The start stays, and the walls joined at the end follow.",
            lambda _: len(self._selected(walls)) <= _MAX_RESIZED_WALLS,
        )
        self.add(
            "Angle",
            NumberField("°"),
            self._reader(walls, _angle_deg),
            self._moving(
                "end", lambda w, deg: segments.polar(w.start, math.dist(w.start, w.end), deg)
            ),
            when=self._single,
        )
        for which in ("start", "end"):
            for axis, letter in enumerate("xy"):
                read = self._reader(walls, functools.partial(_coordinate, which, axis))
                write = self._moving(which, functools.partial(_with_axis, which, axis))
                self.add(
                    f"{which.capitalize()} {letter}", LengthField(), read, write, when=self._single
                )

    def _add_zones(self) -> None:
        zones: tuple[Kind, ...] = ("zones",)
        self.section(when=lambda _: self._selected(zones))
        self._row(
            zones,
            "kind",
            "Kind",
            ChoiceField(ZONE_KINDS),
            "Any area can have its own requirement. In an aisle only the position along its longer "
            "side is wanted. Solid and Floor override what the walls enclose. The last two guide "
            "automatic placement.",
        )
        self._row(
            zones,
            "clutter",
            "Clutter",
            ChoiceField({None: "As in Settings"} | CLUTTERS),
            "What stands in the way here and is on no drawing.",
            lambda plan: plan.active_site,
        )
        own = self._optional(
            zones,
            "diffuse",
            "Scatter of its own (diffuse profile)",
            lambda plan: replace(plan.diffuse, preset=""),
            "For a part that is more or less cluttered than the rest.",
        )
        add_diffuse_rows(self, lambda key: self._access(zones, f"diffuse.{key}"), own)

    def _row(
        self,
        kinds: tuple[Kind, ...],
        path: str,
        label: str,
        field: Any,
        tip: str = "",
        when: Read | None = None,
    ) -> None:
        self.add(label, field, *self._access(kinds, path), tip, when)

    def _optional(
        self, kinds: tuple[Kind, ...], key: str, text: str, first: Read, tip: str
    ) -> Read:
        """A switch for a member that may be None. Returns the test for its being there."""
        read = self._reader(kinds, lambda item: getattr(item, key) is not None)

        def write(plan: Plan, on: bool) -> Plan:
            def edit(item: Any) -> Any:
                return edits.with_path(
                    item, key, (getattr(item, key) or first(plan)) if on else None
                )

            return edits.change(plan, self._refs(kinds), edit)

        self.add("", CheckField(text), read, write, tip)
        return lambda plan: read(plan) is True

    def _access(self, kinds: tuple[Kind, ...], path: str) -> tuple[Read, Write]:
        def write(plan: Plan, value: Any) -> Plan:
            return edits.change(
                plan, self._refs(kinds), lambda item: edits.with_path(item, path, value)
            )

        return self._reader(kinds, functools.partial(edits.read_path, path=path)), write

    def _reader(self, kinds: tuple[Kind, ...], value_of: Callable[[Any], Any]) -> Read:
        def read(_: Plan) -> Any:
            values = map(value_of, self._selected(kinds))
            first = next(values, None)
            return first if all(value == first for value in values) else MIXED

        return read

    def _selected(self, kinds: tuple[Kind, ...]) -> list[Any]:
        if kinds not in self._items:
            self._items[kinds] = edits.items_of(self.document.plan, self.document.selection, kinds)
        return self._items[kinds]

    def _refs(self, kinds: tuple[Kind, ...]) -> list[Ref]:
        return [ref for ref in self.document.selection if ref.kind in kinds]

    def _single(self, _: Plan) -> bool:
        return len(self.document.selection) == 1

    def _only(self) -> Ref:
        return next(iter(self.document.selection))

    def _refresh_soon(self) -> None:
        if not self._follow_drag.isActive():
            self._follow_drag.start()

    def _renamed(self, plan: Plan, name: str) -> Plan:
        """Applied here, because the selection must follow the new name."""
        ref = self._only()
        self.document.apply(renaming.rename(plan, ref, name), "Rename", [Ref(ref.kind, name)])
        return self.document.settled

    def _with_node_coordinate(self, axis: int, plan: Plan, value_m: float) -> Plan:
        def edit(node: Any) -> Any:
            return replace(node, position=_with_axis("position", axis, node, value_m))

        return edits.change(plan, self._refs(_NODES), edit)

    def _moving(self, which: str, to: Callable[[Wall, float], Point]) -> Write:
        """Moves the "start" or "end" of each selected wall, and the walls joined there."""

        def write(plan: Plan, value: float) -> Plan:
            for ref in sorted(self._refs(("walls",))):
                (wall,) = edits.items_of(plan, [ref])
                plan = wall_edits.move_end(plan, wall, which, to(wall, value))
            return plan

        return write


def _coordinate(key: str, axis: int, item: Any) -> float:
    return getattr(item, key)[axis]


def _with_axis(key: str, axis: int, item: Any, value_m: float) -> Point:
    x, y = getattr(item, key)
    return (x, value_m) if axis else (value_m, y)


def _length_m(wall: Wall) -> float:
    return round(math.dist(wall.start, wall.end), 6)


def _angle_deg(wall: Wall) -> float:
    return round(segments.angle_deg((wall.start, wall.end)), 4)
