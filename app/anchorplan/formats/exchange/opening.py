"""Tells an archive, a folder or a loose file by what it holds, and hands it to its reader."""

from pathlib import Path

from anchorplan.errors import InputError
from anchorplan.formats.archives import SIGNATURE, Archive, Folder, Zip
from anchorplan.formats.drawings.sketch import Pages
from anchorplan.formats.exchange import ekahau, imdf, openintent
from anchorplan.formats.exchange.records import parsed
from anchorplan.formats.exchange.wifi_plan import pages_of
from anchorplan.formats.text import decode_text
from anchorplan.jobs import Job

_OPENINTENT = "openintent_version"


def pages(path: Path, content: bytes, job: Job) -> Pages:
    """A folder has no `content`. A loose JSON file brings the folder that it lies in."""
    if path.is_dir() or path.name.lower() == "manifest.json":
        return _pages_of(path, Folder(path if path.is_dir() else path.parent, "images"), job)
    if path.suffix.lower() != ".json" or content.startswith(SIGNATURE):
        return _pages_of(path, Zip(content), job)
    folder, document = Folder(path.parent, "images"), parsed(path.name, content)
    return pages_of(path.name, openintent.floors(folder, path.name, document))


def _pages_of(path: Path, archive: Archive, job: Job) -> Pages:
    if archive.find("floorPlans.json"):
        return pages_of(path.name, ekahau.floors(archive))
    if archive.find("level.geojson") or archive.find("level.json"):
        return imdf.pages(path.name, archive)
    if models := archive.ending_in(".ifc"):
        if len(models) > 1:
            raise InputError(f"It holds {len(models)} IFC models. Import one of them by itself.")
        from anchorplan.formats.drawings import ifc

        return ifc.pages(path, archive.read(models[0]), job)
    if archive.find("project.json") and archive.find("version"):
        raise InputError("The Ekahau project holds no floor plan.")
    for name in archive.ending_in(".json"):
        job.check()
        if _OPENINTENT in decode_text(content := archive.read(name))[0]:
            return pages_of(path.name, openintent.floors(archive, name, parsed(name, content)))
    raise InputError(
        "It holds no Ekahau project, OpenIntent plan, IMDF levels or IFC model. "
        "If there is a drawing in it, import that by itself."
    )
