"""The tabs for what goes into a test: its points and its logs."""

from collections.abc import Callable
from functools import partial

from anchorplan.gui.context import Context
from anchorplan.gui.features.acceptance import actions
from anchorplan.gui.features.acceptance.marks import TestPointTool
from anchorplan.gui.features.acceptance.page import Page
from anchorplan.gui.state.preferences import length_text
from anchorplan.gui.widgets.labels import notes_box
from anchorplan.plan.acceptance import Log, TestPoint
from anchorplan.plan.document import Plan
from anchorplan.plan.edits import acceptance_edits as edits
from anchorplan.plan.edits.reframing import system_axes
from anchorplan.presentation.acceptance import text as words


class PointsPage(Page):
    title = "Points"

    def build(self) -> None:
        def act(text: str, icon: str, tip: str, action: Callable[[Context], None]) -> None:
            self.add(text, icon, tip, partial(action, self.context))

        take_tool = partial(self.context.canvas.set_tool, TestPointTool(self.context))
        act("Propose…", "auto-fix", "Cover each zone and its worst spots.", actions.propose_points)
        self.add("Add", "plus", "Add or move points on the plan.", take_tool)
        self.add("Edit…", "pencil", "Change the selected point.", self._edit)
        self.add("Remove", "close", "Remove the selected point.", self._remove)
        act("Import…", "import", "Read a table of spot, x, y and z.", actions.import_points)
        act("Export…", "export", "Save the points as a table.", actions.export_points)
        act("Print…", "printer", "Write a PDF with tape measurements.", actions.write_sheet)
        self.table.picked.connect(self._follow_pick)
        self.table.doubleClicked.connect(self._edit)
        self.lay_out((self.table, 100))

    def refresh(self, plan: Plan) -> None:
        points, axes = plan.acceptance.points, system_axes(plan)
        header, rows = words.point_rows(self.comparison) if self.comparison else (("", ""), ())
        results = {cells[0]: cells[2:] for cells in rows}

        def cells(point: TestPoint) -> list[str]:
            height_m = plan.tag_height_m if point.height_m is None else point.height_m
            lengths = (
                length_text(m, 2) for m in (*axes.from_plan(point.position).tolist(), height_m)
            )
            measured = results.get(point.name, ["–"] * len(header[2:]))
            return [point.name, words.KIND_NAMES[point.kind], *lengths, *measured]

        titles = "Point", "Counts for", "x", "y", "Height", *header[2:]
        self.show_rows(words.Rows(titles, [*map(cells, points)]), [point.name for point in points])
        self.enable(points, "Export…", "Print…")
        self._follow_pick()

    def _point(self) -> TestPoint | None:
        name = self.table.subject()
        return next((p for p in self.document.settled.acceptance.points if p.name == name), None)

    def _follow_pick(self) -> None:
        self.enable(point := self._point(), "Edit…", "Remove")
        self.point_out(*([[point.position]] if point else []))

    def _edit(self) -> None:
        if point := self._point():
            actions.edit_point(self.context, point)

    def _remove(self) -> None:
        plan, name = self.document.settled, self.table.subject()
        kept = tuple(point for point in plan.acceptance.points if point.name != name)
        self.document.apply(edits.changed(plan, points=kept), "Remove test point")


class LogsPage(Page):
    title = "Logs"

    def build(self) -> None:
        self.notes, self._said = notes_box(), list[str]()
        self.add("Read…", "import", "Read logs: one for each point, or one for all.", self._read)
        tip = "Say which anchor a device is, or which point a file."
        self.add("Match…", "link-variant", tip, partial(actions.match_names, self.context))
        self.add("Remove", "close", "Take the selected log out of the plan.", self._remove)
        self.table.picked.connect(lambda index: self.enable(index is not None, "Remove"))
        self.document.loaded.connect(self._said.clear)
        self.lay_out((self.table, 55), (self.notes, 45))

    def refresh(self, plan: Plan) -> None:
        devices, spots = edits.anchors_of_devices(plan), edits.points_of_spots(plan)

        def cells(log: Log) -> list[str]:
            ends = ((log.spots, devices if log.between_anchors else spots), (log.devices, devices))
            matched = (
                f"{sum(bool(known[name]) for name in names)} of {len(names)}" if names else "–"
                for names, known in ends
            )
            holds = "Survey" if log.between_anchors else "Ranges" if log.devices else "Positions"
            return [log.source, holds, *matched, f"{log.broken_lines:,}"]

        header = "File", "Holds", "Spots\nmatched", "Devices\nmatched", "Broken\nlines"
        self.show_rows(words.Rows(header, [*map(cells, plan.acceptance.logs)]))
        self.enable(plan.acceptance.logs, "Match…")
        self.enable(self.table.subject() is not None, "Remove")
        said = self._said if plan.acceptance.logs else []
        self.notes.setPlainText(
            "\n".join([*(self.comparison.notes if self.comparison else ()), *said])
        )

    def _read(self) -> None:
        self._said[:] = actions.read_logs(self.context) or self._said
        self.refresh(self.document.settled)

    def _remove(self) -> None:
        plan, index = self.document.settled, self.table.subject()
        kept = plan.acceptance.logs[:index] + plan.acceptance.logs[index + 1 :]
        self._said.clear()
        matches = plan.acceptance.matches if kept else {}
        self.document.apply(edits.changed(plan, logs=kept, matches=matches), "Remove log")
