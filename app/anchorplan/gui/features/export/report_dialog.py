"""Asks what goes on the report's first page, and writes the report."""

import base64
import functools
import io
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QLocale, QUrl
from PySide6.QtGui import QDesktopServices, QPixmap
from PySide6.QtWidgets import QPushButton

from anchorplan.gui.context import EXPORT_KEY, Context
from anchorplan.gui.state.preferences import length_unit, preferences
from anchorplan.gui.widgets.fields import CheckField, ChoiceField, TextField
from anchorplan.gui.widgets.fields_dialog import FieldsDialog, filled
from anchorplan.gui.widgets.messages import ask, ask_open_path, ask_save_path
from anchorplan.jobs import Job
from anchorplan.plan.drawing import TitleBlock
from anchorplan.report.customer.options import ReportOptions, existing_pages
from anchorplan.storage import read_bytes

if TYPE_CHECKING:
    from anchorplan.report.customer.document import Written

_PAPERS = {"a4": "A4", "letter": "Letter"}
_FORMATS = {
    "PDF document (*.pdf)": "PDF",
    "PNG pictures (*.png)": "A PNG picture of each page",
    "SVG drawings (*.svg)": "An SVG drawing of each page",
    "Excel workbook (*.xlsx);;CSV (*.csv)": "The mounting sheet alone, as a spreadsheet",
}
_NOTE = (
    "The report holds the verdict, the map, weak spots, the network, the bill of materials and the "
    "mounting sheet. The appendix adds the bound, the loss of each anchor and all settings."
)
_EXTENTS = {False: "For the customer and the fitter", True: "With the technical appendix"}
_LOGO_MB, _LOGO_PX = 20, (1200, 400)


class _LogoField(QPushButton):
    """`picture` is a PNG in base64, no larger than a page needs."""

    def __init__(self, picture: str | None) -> None:
        super().__init__(autoDefault=False)
        self._take(picture)
        self.clicked.connect(lambda: self._take(None if self.picture else self._chosen()))

    def _take(self, picture: str | None) -> None:
        self.picture, pixels = picture, QPixmap()
        pixels.loadFromData(base64.b64decode(picture or ""))
        self.setIcon(pixels)
        self.setText("Remove the logo" if picture else "Choose a picture…")

    def _chosen(self) -> str | None:
        from anchorplan.formats.drawings.pictures import decode_picture

        path = ask_open_path(self, "Choose the logo", "Pictures (*.png *.jpg *.jpeg)")
        if path is None:
            return None
        logo, stream = decode_picture(read_bytes(path, _LOGO_MB)), io.BytesIO()
        logo.thumbnail(_LOGO_PX)
        logo.save(stream, "PNG")
        return base64.b64encode(stream.getvalue()).decode()


def ask_and_write_report(context: Context) -> None:
    document, get = context.document, preferences().get
    if not document.may_become(None):
        return
    american = QLocale().measurementSystem() == QLocale.MeasurementSystem.ImperialUSSystem
    name = filled(TextField(document.title), document.settled.name)
    customer = filled(TextField(), document.settled.customer)
    paper = filled(ChoiceField(_PAPERS), get("report/paper", "letter" if american else "a4"))
    form = ChoiceField(_FORMATS)
    then_open = filled(CheckField("Open it when it is written"), get("report/open", True))
    block = document.settled.title_block
    author = filled(TextField(), block.author)
    revision, logo = filled(TextField(), block.revision), _LogoField(block.logo_base64)
    extent = filled(ChoiceField(_EXTENTS), get("report/appendix", False))
    fields = {"Project": name, "Customer": customer, "Author": author, "Revision": revision}
    floors = ChoiceField({True: "The whole building", False: document.settled.storey.name})
    fields |= {"Floors": floors} if document.settled.other_floors else {}
    fields |= {"Logo": logo, "Paper": paper, "Contents": extent, "Format": form, "": then_open}
    dialog = FieldsDialog(context.parent, "Report", fields, _NOTE)
    dialog.setMinimumWidth(440)
    if not dialog.confirmed():
        return
    plan = replace(document.settled, name=name.value(), customer=customer.value())
    plan = replace(plan, title_block=TitleBlock(author.value(), revision.value(), logo.picture))
    options = ReportOptions(
        paper.value() or "a4", length_unit(), document.title, extent.value(), floors.value()
    )
    preferences().set("report/appendix", options.appendix)
    opening, filters = then_open.value(), form.value()
    preferences().set("report/paper", options.paper)
    preferences().set("report/open", opening)
    if plan != document.settled:
        document.apply(plan, "Name the project")
    path = ask_save_path(context.parent, "Save the report", f"{document.title} - Report", filters)
    if path and _may_replace_pages(context, path):

        def work(job: Job) -> "Written":
            from anchorplan.report.customer.document import write_report

            return write_report(plan, path, options, job)

        done = functools.partial(_finish, context, opening)
        context.tasks.run("Writing the report", work, done, key=f"{EXPORT_KEY} {path}")


def _may_replace_pages(context: Context, path: Path) -> bool:
    """The file dialog knows only the name without a page's number."""
    pages = existing_pages(path)
    if not pages:
        return True
    question = f"{pages[0].name} exists already. Replace it and the pages after it?"
    return ask(context.parent, question, "Replace") == "Replace"


def _finish(context: Context, opening: bool, written: "Written") -> None:
    first, *rest = written.paths
    context.announce(f"Wrote {first.name}{f' to {rest[-1].name}' if rest else ''}.", written.notes)
    if opening:
        QDesktopServices.openUrl(QUrl.fromLocalFile(str(first.resolve())))
