"""Makes an export on a worker, and tells the user where it went."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtGui import QGuiApplication, QImage

from anchorplan.errors import InputError
from anchorplan.gui.context import EXPORT_KEY, Context
from anchorplan.gui.state.preferences import preferences
from anchorplan.jobs import Job
from anchorplan.report.picture_size import PictureSize

if TYPE_CHECKING:
    from anchorplan.report.map_pictures import ShownMap
    from anchorplan.report.pictures import Picture, Rendering


def remembered_size() -> PictureSize:
    usual, get = PictureSize(), preferences().get
    try:
        width_mm, height_mm = get("picture/width", usual.width_mm), get("picture/height", 0.0)
        return PictureSize(width_mm, height_mm or None, get("picture/dpi", usual.dpi))
    except InputError:
        return usual


def remember_size(size: PictureSize) -> None:
    for key, value in (("width", size.width_mm), ("height", size.height_mm), ("dpi", size.dpi)):
        preferences().set(f"picture/{key}", value or 0.0)


def save_picture(context: Context, picture: "Picture", path: Path, size: PictureSize) -> None:
    def work(path: Path, _: Job) -> list[str]:
        from anchorplan.report.pictures import write_picture

        return write_picture(picture, path, size)

    context.write(path, work)


def copy_picture(context: Context, picture: Callable[[], "Picture"], size: PictureSize) -> None:
    def work(_: Job) -> "Rendering":
        from anchorplan.report.pictures import render

        return render(picture(), "png", size)

    def done(rendering: "Rendering") -> None:
        image = QImage.fromData(rendering.content)
        if image.isNull():
            raise InputError("The picture is too large for the clipboard. Lower its resolution.")
        QGuiApplication.clipboard().setImage(image)
        context.announce("The picture is on the clipboard.", rendering.notes)

    context.tasks.run("Drawing the picture", work, done, key=f"{EXPORT_KEY} clipboard")


def save_grid(context: Context, shown_map: Callable[[], "ShownMap"], path: Path) -> None:
    def work(path: Path, job: Job) -> None:
        from anchorplan.report.grids import write_grid

        shown = shown_map()
        write_grid(shown.accuracy, shown.layer, path, job)

    context.write(path, work)
