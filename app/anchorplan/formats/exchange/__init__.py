"""Wi-Fi plans and indoor maps, in and out. An archive is told by what it holds."""

from pathlib import Path

from anchorplan.errors import InputError
from anchorplan.formats.archives import Zip
from anchorplan.formats.drawings.sketch import Pages
from anchorplan.jobs import Job


def pages(path: Path, content: bytes, job: Job) -> Pages:
    archive = Zip(content)
    if models := archive.ending_in(".ifc"):
        if len(models) > 1:
            raise InputError(
                f"The archive holds {len(models)} IFC models. Unpack the one you need."
            )
        from anchorplan.formats.drawings import ifc

        return ifc.pages(path, archive.read(models[0]), job)
    raise InputError("The archive holds no IFC model. Unpack it, and import the drawing in it.")
