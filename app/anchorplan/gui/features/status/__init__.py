"""The strip of assumptions, and the status bar: hint, value under the cursor and progress."""

import math

from PySide6.QtCore import QObject, Qt, QTimer
from PySide6.QtWidgets import QProgressBar

from anchorplan.gui.context import Context
from anchorplan.gui.features.status.plan_warnings import Warnings, warn_of_bound_alone
from anchorplan.gui.state.live_map import TASK_KEY
from anchorplan.gui.state.preferences import length_text
from anchorplan.gui.state.tasks import Task
from anchorplan.gui.widgets.labels import ElidedLabel, plain_label
from anchorplan.gui.widgets.messages import show_error
from anchorplan.gui.widgets.parts import button, options_row
from anchorplan.plan.assumptions import assumptions_line
from anchorplan.presentation.cdf import no_fix_text
from anchorplan.presentation.layer_image import error_text, value_text
from anchorplan.solver.accuracy_map import AccuracyMap

# Work that ends sooner would only make the bar flicker.
_PROGRESS_DELAY_MS = 300
_STAND_IN = "A coarse map, not judged, while the solver compiles"


def install(context: Context) -> None:
    strip = ElidedLabel()
    strip.setObjectName("assumptions")
    font = strip.font()
    font.setPointSizeF(font.pointSizeF() * 0.9)
    strip.setFont(font)
    context.column.addWidget(strip)
    document = context.document
    document.settled_changed.connect(lambda: strip.setText(assumptions_line(document.settled)))

    hint, canvas, bar = ElidedLabel(), context.canvas, context.status_bar
    hint.setObjectName("hint")
    bar.addWidget(hint, 1)
    bar.setSizeGripEnabled(False)
    # Qt hides the hint under a message only if the bar was on screen when the message came.
    for changed in (canvas.tool_changed, bar.messageChanged):
        changed.connect(lambda: hint.setText("" if bar.currentMessage() else canvas.tool.hint))
    context.live.failed.connect(lambda text: _report_failure(context, text))
    Progress(context)
    _add_readout(context)
    _add_summary(context)
    Warnings(context)
    warn_of_bound_alone(context)


def _report_failure(context: Context, text: str) -> None:
    if context.document.previewing:
        context.say(text)
    else:
        show_error(context.parent, f"The map cannot be computed. {text}")


def _add_readout(context: Context) -> None:
    readout = plain_label()
    readout.setObjectName("readout")
    # Fixed both ways, or each new text would lay out the whole window again.
    readout.setFixedSize(readout.fontMetrics().size(0, "x -000.00 m   y -000.00 m    Not floor  "))
    context.status_bar.addPermanentWidget(readout)

    def refresh() -> None:
        pointer, layer = context.canvas.pointer, context.shown.layer
        if pointer is None:
            readout.clear()
            return
        x, y = (length_text(value, decimals=2) for value in pointer.point)
        # Side by side, each view shows its own value at the cursor.
        alone = not context.beside.is_open
        value = value_text(layer, layer.value_at(pointer.point)) if layer and alone else ""
        readout.setText(f"{value}    x {x}   y {y}".strip())

    context.canvas.hovered.connect(refresh)
    context.shown.changed.connect(refresh)


def _add_summary(context: Context) -> None:
    """The figures of the last finished map, greyed while a newer one is on its way."""
    summary = ElidedLabel()
    summary.setObjectName("summary")
    summary.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
    context.tool_box.options_layout.insertWidget(2, summary, 1)

    def grey_if_outdated() -> None:
        summary.setEnabled(context.live.final_map is not None or context.live.standing_in)

    def show(text: str) -> None:
        summary.setText(text)
        grey_if_outdated()

    def follow(accuracy: AccuracyMap, final: bool) -> None:
        if final:
            context.tasks.run(
                "Summing up", lambda _: _figures(accuracy), show, key="summary", quiet=True
            )
        elif context.live.standing_in:
            show(_STAND_IN)
        elif summary.text() == _STAND_IN:
            show("")

    context.live.solved.connect(follow)
    context.live.failed.connect(lambda _: show(""))
    context.document.plan_changed.connect(grey_if_outdated)
    context.document.loaded.connect(lambda: show(""))


def _figures(accuracy: AccuracyMap) -> str:
    spread = accuracy.judged
    if not spread.count:
        return ""
    named = {"CE50": 50, "CE95": 95} if accuracy.expected else {"median": 50, "90 % under": 90}
    sizes_m = {name: spread.percentile(percent) for name, percent in named.items()}
    parts = [f"{name} {error_text(m)}" for name, m in sizes_m.items() if math.isfinite(m)]
    if spread.no_fix_share:
        parts.append(f"no fix on {no_fix_text(spread.no_fix_share)}")
    return ("Expected error: " if accuracy.expected else "PEB: ") + ", ".join(parts)


class Progress(QObject):
    """Shows the newest task that the user asked for, or else the map's."""

    def __init__(self, context: Context) -> None:
        super().__init__(context.parent)
        self._context = context
        self.label = plain_label()
        self.bar = QProgressBar(maximum=100, textVisible=False)
        self.bar.setFixedSize(110, 12)
        self.stop = button("Stop", "mdi6.stop-circle-outline", "Stop", self._stop)
        self.stop.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonIconOnly)
        self.stop.setFixedSize(18, 18)
        self.row = options_row(self.label, self.bar, self.stop)
        context.status_bar.addPermanentWidget(self.row)
        self.row.hide()
        self._delay = QTimer(self, singleShot=True, interval=_PROGRESS_DELAY_MS)
        self._delay.timeout.connect(self.row.show)
        self._delay.timeout.connect(self._refresh)
        context.tasks.changed.connect(self._refresh)
        context.live.solved.connect(self._restart_delay)

    def _task(self) -> Task | None:
        running = self._context.tasks.running
        listed = [task for task in running if task.key == TASK_KEY]
        listed += [task for task in running if not task.quiet]
        return listed[-1] if listed else None

    def _restart_delay(self) -> None:
        if self._delay.isActive():
            self._delay.start()

    def _refresh(self) -> None:
        task = self._task()
        if task is None:
            self._delay.stop()
            self.row.hide()
        elif not self.row.isHidden():
            self._describe(task)
        elif not self._delay.isActive():
            self._delay.start()

    def _describe(self, task: Task) -> None:
        self.label.setText(f"{task.label}: {task.stage}" if task.stage else task.label)
        self.bar.setMaximum(100 if task.fraction else 0)
        self.bar.setValue(round(100 * task.fraction))
        self.stop.setVisible(not task.quiet)

    def _stop(self) -> None:
        if task := self._task():
            task.job.cancel()
