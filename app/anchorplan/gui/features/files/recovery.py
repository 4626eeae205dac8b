"""Autosave, and the offer to recover what a killed window left."""

import time

from anchorplan.errors import InputError
from anchorplan.gui.context import Context
from anchorplan.gui.features.files.autosave import Autosave, claim_orphan
from anchorplan.gui.widgets.messages import ask, show_error
from anchorplan.plan import file


def add_recovery(context: Context) -> None:
    autosave = Autosave(context.parent, context.document, context.tasks)
    autosave.failed.connect(lambda text: context.say(f"Autosave failed. {text}"))
    context.started.connect(lambda: _offer_recovery(context, autosave))
    context.closing.connect(autosave.discard)


def _offer_recovery(context: Context, autosave: Autosave) -> None:
    while copy := claim_orphan():
        try:
            plan = file.load(copy.plan_path)
        except InputError as error:
            kept = copy.plan_path.replace(copy.folder / "unreadable.json")
            show_error(
                context.parent,
                f"Unsaved work could not be recovered; it is kept as {kept}. {error}",
            )
            return
        name = copy.origin.name if copy.origin else plan.name or "an untitled plan"
        when = time.strftime("%Y-%m-%d %H:%M", time.localtime(copy.plan_path.stat().st_mtime))
        question = f"Anchorplan ended with unsaved changes to {name} ({when}). Recover them?"
        answer = ask(context.parent, question, "Recover", "Discard", "Ask next time")
        if answer == "Discard":
            copy.discard()
            continue
        if answer == "Recover":
            autosave.adopt(copy)
            context.document.load(plan, copy.origin, modified=True, fingerprint=copy.fingerprint)
        else:
            copy.lock.unlock()
        return
