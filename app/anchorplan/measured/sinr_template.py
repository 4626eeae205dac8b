"""A table of a plan's paths, with the SINRs left to be filled in."""

from anchorplan.errors import InputError
from anchorplan.formats.tables import write_table
from anchorplan.geometry.images import images_of
from anchorplan.jobs import Job
from anchorplan.plan.document import Plan
from anchorplan.plan.sinr_table import path_name
from anchorplan.storage import PathLike

_HEADER = ("anchor", "path", "sinr_db", "inr_db", "order", "area_m2")
# Slivers where two regions meet are no place to measure.
_LEAST_AREA_M2 = 0.005


def write_template(plan: Plan, path: PathLike, job: Job | None = None) -> int:
    """Gives the number of paths. Of each order, those seen from most of the floor come first."""
    job, sources = job or Job(), plan.active_anchors + plan.active_agents
    if not sources:
        raise InputError("The plan has no anchor, and so no paths. Place one first.")
    rows = []
    for number, source in enumerate(sources):
        images, own = images_of(plan, source), []
        for done, image in enumerate(images):
            job.report((number + done / len(images)) / len(sources), source.name)
            if not image.walls or image.region.area >= _LEAST_AREA_M2:
                own.append((len(image.walls), -round(image.region.area, 2), path_name(image.walls)))
        rows += [(source.name, name, None, None, order, -area) for order, area, name in sorted(own)]
    write_table(path, _HEADER, rows)
    return len(rows)
