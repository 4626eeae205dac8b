"""Autosave, and the offer to recover what a killed window left."""

import time

from anchorplan.errors import InputError
from anchorplan.gui.autosave import Autosave, claim_orphan
from anchorplan.gui.messages import ask, show_error
from anchorplan.gui.window import MainWindow
from anchorplan.plan import file

ORDER = 25


def install(window: MainWindow) -> None:
    autosave = Autosave(window, window.document, window.tasks)
    autosave.failed.connect(lambda text: window.say(f"Autosave failed. {text}"))
    window.started.connect(lambda: _offer_recovery(window, autosave))
    window.closing.connect(autosave.discard)


def _offer_recovery(window: MainWindow, autosave: Autosave) -> None:
    while copy := claim_orphan():
        try:
            plan = file.load(copy.plan_path)
        except InputError as error:
            kept = copy.plan_path.replace(copy.folder / "unreadable.json")
            show_error(
                window, f"Unsaved work could not be recovered; it is kept as {kept}. {error}"
            )
            return
        name = copy.origin.name if copy.origin else plan.name or "an untitled plan"
        when = time.strftime("%Y-%m-%d %H:%M", time.localtime(copy.plan_path.stat().st_mtime))
        question = f"Anchorplan ended with unsaved changes to {name} ({when}). Recover them?"
        answer = ask(window, question, "Recover", "Discard", "Ask next time")
        if answer == "Discard":
            copy.discard()
            continue
        if answer == "Recover":
            autosave.adopt(copy)
            window.document.load(plan, copy.origin, modified=True)
        else:
            copy.lock.unlock()
        return
