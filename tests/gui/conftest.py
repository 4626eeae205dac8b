"""A window with folders of its own, and a user who drives it with real events."""

import gc
import sys
import threading

import platformdirs
import pytest
from PySide6.QtCore import QEvent, QPoint, Qt, QTimer
from PySide6.QtGui import QMouseEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog, QMessageBox

from anchorplan.errors import InputError
from anchorplan.gui.state.preferences import preferences
from anchorplan.gui.widgets.messages import show_exception
from anchorplan.gui.widgets.theme import apply_theme
from anchorplan.gui.window import MainWindow
from samples import RECTANGLE, plan_of, ring

NO_KEYS = Qt.KeyboardModifier.NoModifier


class User:
    """Points are in plan coordinates. `side` is the view that the mouse is over."""

    side = 0

    def __init__(self, window, monkeypatch):
        self.window, self.canvas, self._monkeypatch = window, window.canvas, monkeypatch

    def tool(self, name):
        action = next(action for action in self.window.tool_box.actions() if action.text() == name)
        self.press(self.window.tool_box.widgetForAction(action))

    def hover(self, point, **keys):
        self.mouse(QEvent.MouseMove, point, Qt.NoButton, Qt.NoButton, **keys)

    def hold(self, point, button=Qt.LeftButton, **keys):
        self.canvas.setFocus()
        self.hover(point, **keys)
        self.mouse(QEvent.MouseButtonPress, point, button, button, **keys)

    def pull(self, point, button=Qt.LeftButton, **keys):
        self.mouse(QEvent.MouseMove, point, Qt.NoButton, button, **keys)

    def let_go(self, point, button=Qt.LeftButton, **keys):
        self.mouse(QEvent.MouseButtonRelease, point, button, Qt.NoButton, **keys)

    def click(self, point, **options):
        self.hold(point, **options)
        self.let_go(point, **options)

    def double_click(self, point):
        self.click(point)
        self.mouse(QEvent.MouseButtonDblClick, point, Qt.LeftButton, Qt.LeftButton)
        self.let_go(point)

    def drag(self, start, end, **options):
        self.hold(start, **options)
        self.pull(((start[0] + end[0]) / 2, (start[1] + end[1]) / 2), **options)
        self.pull(end, **options)
        self.let_go(end, **options)

    def mouse(self, kind, point, button, buttons, shift=False, ctrl=False):
        pixel = self.canvas.view.to_screen(point)
        keys = (Qt.ShiftModifier if shift else NO_KEYS) | (Qt.ControlModifier if ctrl else NO_KEYS)
        surface = self.canvas.views[self.side].viewport()
        event = QMouseEvent(kind, pixel, surface.mapToGlobal(pixel), button, buttons, keys)
        QApplication.sendEvent(surface, event)
        QApplication.processEvents()

    def key(self, key, modifiers=NO_KEYS):
        self._activate()
        self.canvas.setFocus()
        QTest.keyClick(self.canvas, key, modifiers)
        QApplication.processEvents()

    def type(self, text):
        for character in text:
            self.key({"\n": Qt.Key_Return, "\t": Qt.Key_Tab}.get(character, character))

    def enter(self, field, text, confirm=True):
        field.setFocus()
        field.selectAll()
        QTest.keyClick(field, Qt.Key_Delete)
        if text.isascii():
            QTest.keyClicks(field, text)
        else:
            field.insert(text)
        if confirm:
            QTest.keyClick(field, Qt.Key_Return)

    def press(self, button):
        QTest.mouseClick(button, Qt.LeftButton, pos=QPoint(8, button.height() // 2))
        QApplication.processEvents()

    def choose(self, combo, label):
        row = combo.findText(label)
        assert row >= 0, f"no {label!r} in {[combo.itemText(n) for n in range(combo.count())]}"
        combo.showPopup()
        combo.view().setCurrentIndex(combo.model().index(row, 0))
        QTest.keyClick(combo.view(), Qt.Key_Return)
        QApplication.processEvents()

    def action(self, path):
        """The menu entry at a path such as "File/Save"."""
        holder = self.window.menuBar()
        for title in path.split("/"):
            entries = {action.text().replace("&", ""): action for action in holder.actions()}
            assert title in entries, f"no {title!r} in {list(entries)}"
            action = entries[title]
            if holder := action.menu():
                holder.aboutToShow.emit()
        return action

    def menu(self, path):
        action = self.action(path)
        assert action.isEnabled(), f"{path} is disabled"
        action.trigger()
        QApplication.processEvents()

    def messages(self):
        """The texts of the open message boxes, which are closed."""
        return close_message_boxes()

    def choose_file(self, path):
        for name in ("getOpenFileName", "getSaveFileName"):
            self._monkeypatch.setattr(QFileDialog, name, lambda *_, **__: (str(path), ""))

    def on_dialog(self, act):
        """Call `act(dialog)` inside the next modal dialog, which is closed if that fails."""
        timer = QTimer(self.window, interval=5)

        def look():
            if dialog := QApplication.activeModalWidget():
                timer.stop()
                try:
                    act(dialog)
                except BaseException:
                    dialog.close()
                    raise

        timer.timeout.connect(look)
        timer.start()

    def accept_table(self, then=None):
        """Press OK in the next table dialog. `then` acts in the dialog after it."""

        def accept(dialog):
            self.press(dialog.ok)
            assert not dialog.isVisible(), dialog.warnings.toPlainText()
            if then:
                self.on_dialog(then)

        self.on_dialog(accept)

    def answer(self, label):
        def press(box):
            self.press(next(b for b in box.buttons() if b.text().replace("&", "") == label))

        self.on_dialog(press)

    def _activate(self):
        """Shortcuts work only in the active window, and no window manager gives it back."""
        if QApplication.focusWindow() is not self.window.windowHandle():
            self.window.activateWindow()
            QApplication.processEvents()


def close_message_boxes():
    QApplication.processEvents()
    widgets = QApplication.topLevelWidgets()
    boxes = [box for box in widgets if isinstance(box, QMessageBox) and box.isVisible()]
    texts = [box.text() for box in boxes]
    for box in boxes:
        box.reject()
    return texts


def fail_on_modal_dialog():
    if dialog := QApplication.activeModalWidget():
        dialog.close()
        raise AssertionError(f"nothing answered the dialog {dialog.windowTitle()!r}")


@pytest.fixture(autouse=True, scope="module")
def collect_on_this_thread():
    """As the application does: a Qt object that a worker's collector destroys is a crash."""
    gc.disable()
    yield
    gc.collect()
    gc.enable()


@pytest.fixture(autouse=True)
def own_folders(tmp_path_factory, monkeypatch):
    home = tmp_path_factory.mktemp("home")
    monkeypatch.setattr(platformdirs, "user_config_path", lambda *_, **__: home / "config")
    monkeypatch.setattr(platformdirs, "user_data_path", lambda *_, **__: home / "data")
    preferences.cache_clear()
    gc.collect(1)
    return home


@pytest.fixture
def make_window(qtbot, qapp, monkeypatch):
    windows = []

    def make(plan=None, synchronous=True):
        if not windows:
            qapp.setStyle("Fusion")
            apply_theme()
        window = MainWindow(synchronous)
        windows.append(window)
        room = plan_of(ring(RECTANGLE), [(1, 1), (9, 1), (5, 5)], max_order=1)
        window.resize(1366, 768)
        window.show()
        qtbot.waitExposed(window)
        window.document.load(plan or room)
        return window

    def show_input_errors(kind, error, trace, fail=sys.excepthook):
        if isinstance(error, InputError):
            show_exception(windows[-1], error)
        else:
            fail(kind, error, trace)

    monkeypatch.setattr(sys, "excepthook", show_input_errors)
    # A modal dialog that no test answers would otherwise wait for ever.
    watchdog = QTimer(interval=180_000)
    watchdog.timeout.connect(fail_on_modal_dialog)
    watchdog.start()
    yield make
    watchdog.stop()
    unread = close_message_boxes()
    for window in windows:
        window.files.confirm_discard = lambda: True
        window.close()
        assert window.tasks.join(120), "a task did not stop"
        window.deleteLater()
    qapp.sendPostedEvents(None, QEvent.DeferredDelete)
    assert not unread, f"messages that the test did not expect: {unread}"
    assert not [t for t in threading.enumerate() if t.name.startswith("anchorplan-task")]
    assert not [widget for widget in qapp.topLevelWidgets() if widget.isVisible()]


@pytest.fixture
def window(make_window):
    return make_window()


@pytest.fixture
def threaded_window(make_window):
    return make_window(synchronous=False)


@pytest.fixture
def user_of(monkeypatch):
    return lambda window: User(window, monkeypatch)


@pytest.fixture
def user(window, user_of):
    return user_of(window)
