"""One path's SINR over the grid, from the same kernels that solve the map."""

from dataclasses import replace

import numpy as np

from anchorplan.geometry.heights import verticals
from anchorplan.geometry.images import Bounces, bounces_of
from anchorplan.jobs import Job
from anchorplan.plan.cells import Cells
from anchorplan.plan.document import Plan
from anchorplan.plan.edits.variants import with_exact_drawing
from anchorplan.plan.items import Node
from anchorplan.plan.settings import Diffuse
from anchorplan.radio.antenna import mean_gain
from anchorplan.radio.diffuse import Channel
from anchorplan.radio.measured_rows import rows_by_walls, sinr_and_inr
from anchorplan.solver.grid_link import GridLink, _Setting
from anchorplan.solver.kernels.curves import curve_table
from anchorplan.solver.kernels.rows import Regions
from anchorplan.solver.scheduling.tiling import tiling_of


def path_sinr_db(
    plan: Plan, source: Node, path: tuple[str, ...], cells: Cells, job: Job
) -> np.ndarray:
    """(row, column): the SINR that the map uses; NaN off the floor, inf where there is no path."""
    tiling = tiling_of(plan, cells)
    link = _OnePath(plan, source, path, job)
    sinr = link.planes(tiling, job)[link.terms.range_planes - 1]
    decibels = 10 * np.log10(np.where(sinr > 0, sinr, np.inf))
    return np.where(tiling.floor, decibels, np.nan)


class _OnePath(GridLink):
    """A link of one path, which weighs as much as its SINR.

    A length's gradient by the clock offset is 1, so the information's last plane is that weight.
    """

    def __init__(self, plan: Plan, source: Node, path: tuple[str, ...], job: Job) -> None:
        self._source, self._bounces = source, bounces_of(plan, path)
        row = rows_by_walls(plan, source.name).get(path) if plan.measured_sinr else None
        self._measured = sinr_and_inr(row)[0] if row else None
        plain = replace(
            plan,
            radio=replace(plan.radio, ranging_floor_m=0.0),
            scenario=replace(plan.scenario, mode="nsync", path_overlap=False),
        )
        super().__init__(with_exact_drawing(plain), source, False, False, job)

    def _make_setting(self, diffuse: Diffuse, job: Job) -> _Setting:
        terms, source, _ = super()._make_setting(diffuse, job)
        bounces, channel = (
            self._bounces,
            Channel(self._plan.radio, diffuse, mean_gain(self._source)),
        )
        chosen = self._chosen_beams(bounces)[source.wedges.owner]
        # The kernels always take the path without a floor or ceiling bounce; 0 silences it.
        given = 0.0 if bounces.levels else self._measured or terms.unlisted
        weight = curve_table(lambda at: 1 / (1 + (at if terms.scaled_diffuse else channel.inr(at))))
        one_path = source._replace(
            given=np.full_like(source.given, given),
            wedges=Regions(*(part[chosen] for part in source.wedges)),
            vertical_paths=source.vertical_paths[self._chosen_vertical_paths(bounces)],
            losses=source.losses._replace(variance_m2=np.zeros_like(source.losses.variance_m2)),
            curves=source.curves._replace(weight=weight),
        )
        direct = terms.line_of_sight and not (bounces.walls or bounces.levels)
        return terms._replace(measured=True, line_of_sight=direct), one_path, None

    def _chosen_beams(self, bounces: Bounces) -> np.ndarray:
        """Those by the walls in any order that gives the same virtual anchor."""
        names = np.array([*(wall.name for wall in self._plan.walls), ""], object)
        walls = np.append(self._scene.faces["wall"], -1)[self._fan.bounced_faces()]
        padding = ("",) * (walls.shape[1] - len(bounces.walls))
        orders = {order + padding for order in bounces.orders}
        return np.array([tuple(row) in orders for row in names[walls].tolist()], bool)

    def _chosen_vertical_paths(self, bounces: Bounces) -> list[int]:
        vertical_paths = verticals(self._plan.heights, (0, 0), self._plan.reflection_order)
        return [
            n
            for n, vertical in enumerate(vertical_paths)
            if vertical.surfaces in ((), bounces.levels)
        ]
