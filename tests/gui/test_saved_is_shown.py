"""Random sessions: what is saved is what was shown, and no version goes without a question."""

import itertools
import shutil
from dataclasses import replace

from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    invariant,
    rule,
    run_state_machine_as_test,
)
from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QApplication, QDialogButtonBox, QMessageBox

from anchorplan.gui.features.files.autosave import Autosave
from anchorplan.plan import file
from anchorplan.plan.items import Node
from anchorplan.plan.placement import Placement
from anchorplan.planning import placing
from anchorplan.planning.proposal import judged
from drawing_samples import room_dxf, saved
from samples import RECTANGLE, plan_of, ring

POINTS = st.tuples(st.sampled_from([2, 3.5, 6, 8]), st.sampled_from([2, 3, 4]))
NAMES = st.sampled_from(["a.plan.json", "b.plan.json"])
# The first of these that a question offers is pressed.
CHOICES = st.permutations(
    ["Overwrite", "Reload", "Save a copy…", "Save", "Accept", "Discard", "Cancel"]
)
ROOM = replace(
    plan_of(ring(RECTANGLE), [(1, 1), (9, 1), (5, 5)], 1.0, max_order=0),
    placement=Placement(points=((1, 5), (9, 5), (1, 2), (9, 2))),
)


class Session(RuleBasedStateMachine):
    """`foreign` holds the files whose content the window has not seen."""

    def __init__(self, user, folder):
        super().__init__()
        self.user, self.window, self.document = user, user.window, user.window.document
        self.folder, self.foreign, self.held = folder, {}, None
        self.choices, self.pressed, self.counter = ["Discard"], [], itertools.count()
        self.answering = []
        self.document.load(ROOM)
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        self.responder = QTimer(interval=1)
        self.responder.timeout.connect(self._respond)
        self.responder.start()
        file.save(ROOM, folder / "a.plan.json")
        self._menu("File/Open…", folder / "a.plan.json", ["Discard"])

    def teardown(self):
        self._let_go()
        self.responder.stop()

    def _respond(self):
        """Later than this timer's slot, or it could not answer a question that a click raises."""
        QTimer.singleShot(0, self.responder, self._answer)

    def _answer(self):
        dialog = QApplication.activeModalWidget()
        if dialog is None or dialog in self.answering:
            return
        if isinstance(dialog, QMessageBox):
            buttons = {button.text(): button for button in dialog.buttons()}
            label = next((label for label in self.choices if label in buttons), None)
            self.pressed.append(label)
            button = buttons.get(label)
            if label == "Save a copy…":
                self.user.choose_file(self.folder / f"copy {next(self.counter)}.plan.json")
        else:
            box = dialog.findChild(QDialogButtonBox)
            button = next(
                b for b in box.buttons() if box.buttonRole(b) == box.ButtonRole.AcceptRole
            )
        self.answering.append(dialog)
        if button:
            button.click()
        if dialog.isVisible():
            dialog.reject()
        self.answering.pop()

    def _menu(self, entry, path=None, choices=("Cancel",)):
        """Unsaved work and foreign files must outlive the entry, unless the user gave them up."""
        self.choices, self.pressed = choices, []
        self.user.choose_file(path)
        shown, unsaved, own = self.document.plan, self.document.modified, self.document.path
        self.user.menu(entry)
        for _ in range(3):
            QApplication.processEvents()
            self._answer()
        if entry == "File/Open…" and unsaved and not {"Discard", "Reload"} & {*self.pressed}:
            assert shown == self.document.plan or self._is_on_disk(file.to_text(shown))
        for other, text in list(self.foreign.items()):
            if not other.exists() or other.read_text() != text:
                # The file dialog itself asks before it replaces a file.
                assert "Overwrite" in self.pressed or own != other == path
                assert self._is_on_disk(text)
                del self.foreign[other]

    def _is_on_disk(self, text):
        return any(path.read_bytes() == text.encode() for path in self.folder.iterdir())

    def _seen(self):
        """A foreign file that the window shows as it is, is foreign no more."""
        path = self.document.path
        if path in self.foreign and file.to_text(self.document.settled) == self.foreign[path]:
            del self.foreign[path]

    def _let_go(self):
        if self.held:
            self.user.let_go(self.held)
            self.held = None

    @rule(point=POINTS, finish=st.booleans())
    def drag(self, point, finish):
        self._let_go()
        if not self.document.plan.anchors:
            return
        self.window.canvas.fit()
        self.user.hold(self.document.plan.anchors[0].position)
        self.user.pull(point)
        self.held = point
        if finish:
            self._let_go()

    @rule(key=st.sampled_from([Qt.Key_Escape, Qt.Key_Up, Qt.Key_Delete]))
    def press_key(self, key):
        self.choices = ["Accept"]
        self.user.key(key)
        self._let_go()

    @rule()
    def undo_and_redo(self):
        before, could = self.document.settled, self.document.undo_label
        self.choices, self.pressed = ["Undo"], []
        self.user.key(Qt.Key_Z, Qt.ControlModifier)
        if could and self.document.settled is not before:
            self.document.redo()
            assert self.document.plan is before
            self.document.undo()

    @rule(point=POINTS)
    def import_anchors(self, point):
        self._let_go()
        (self.folder / "list.csv").write_text("name,x,y\nListed,{},{}".format(*point))
        self._menu("File/Import/Anchor list…", self.folder / "list.csv", ["Accept"])
        assert "Listed" in [node.name for node in self.document.plan.anchors]

    @rule()
    def propose(self):
        self._let_go()
        self.choices = ["Accept"]
        if self.document.plan.placement.points:
            panel = self.window.docks.show("Placement")
            self.user.enter(panel.count, "3")
            self.user.press(panel.fields["Best layout for"])

    @rule(choices=CHOICES)
    def import_drawing(self, choices):
        self._let_go()
        shown, unsaved = self.document.plan, self.document.modified
        self._menu("File/Import/Drawing…", saved(room_dxf(), self.folder), choices)
        self._seen()
        if unsaved and self.document.plan != shown and not self.document.undo_label:
            assert "Discard" in self.pressed or self._is_on_disk(file.to_text(shown))

    @rule(name=NAMES, change=st.sampled_from(["edit", "edit", "damage", "delete"]))
    def change_from_outside(self, name, change):
        path, note = self.folder / name, f"theirs {next(self.counter)}"
        self.foreign[path] = file.to_text(replace(ROOM, notes=note)) if change == "edit" else note
        path.write_text(self.foreign[path])
        if change == "delete":
            path.unlink()
            del self.foreign[path]

    @rule(name=st.none() | NAMES, choices=CHOICES, contested=st.booleans())
    def save(self, name, choices, contested):
        shown, own = self.document.plan, self.document.path
        if own and contested:
            self.change_from_outside(own.name, "edit")
        entry = "File/Save" if own and not name else "File/Save as…"
        self._menu(entry, self.folder / (name or "b.plan.json"), choices)
        self._seen()
        if not {"Cancel", "Reload"} & {*self.pressed}:
            assert file.load(self.document.path) == self.document.plan
            assert self.document.plan == shown or "Discard" in self.pressed
            assert not self.document.modified

    @rule(name=NAMES, choices=CHOICES)
    def reopen(self, name, choices):
        self._let_go()
        self._menu("File/Open…", self.folder / name, choices)
        self._seen()

    @invariant()
    def the_title_tells_the_truth(self):
        document = self.document
        assert self.window.isWindowModified() == document.modified
        assert self.held or not document.previewing
        path = document.path
        if path and path.exists() and path not in self.foreign and not document.modified:
            assert file.load(path) == document.settled

    @invariant()
    def unsaved_work_has_a_copy_on_its_way(self):
        assert self.window.findChild(Autosave)._wanted == self.document.modified


def test_what_is_saved_is_what_was_shown(user, tmp_path, monkeypatch):
    def propose(plan, **_):
        """Any layout will do, and a search takes seconds."""
        nodes = (Node(f"P{n}", point) for n, point in enumerate(plan.placement.points))
        return judged(plan, replace(plan, anchors=tuple(nodes)))

    monkeypatch.setattr(placing, "best_layout", propose)
    run_state_machine_as_test(
        lambda: Session(user, tmp_path / "work"),
        settings=settings(phases=[Phase.generate], max_examples=6, stateful_step_count=20),
    )
