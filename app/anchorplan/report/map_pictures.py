"""The pictures of one solved plan: a layer, the distribution, and the plots of a pinned point."""

from collections.abc import Sequence
from dataclasses import dataclass

from anchorplan.bound.explanation import explain
from anchorplan.bound.point import PathKey
from anchorplan.plan.assumptions import assumptions_line
from anchorplan.plan.document import Plan
from anchorplan.plan.lengths import LengthUnit, format_length
from anchorplan.plan.values import Point
from anchorplan.presentation.cdf import CURVE_COLOURS, Curve
from anchorplan.presentation.delay_plot import delay_plots
from anchorplan.presentation.ellipses import ellipses_of
from anchorplan.presentation.layer_image import Layer, error_text
from anchorplan.report.charts import CdfPanel, cdf_lines
from anchorplan.report.delay_panel import DelayPanel
from anchorplan.report.map_panel import MapPanel
from anchorplan.report.markings import contour_marking, ellipse_marking, ray_marking
from anchorplan.report.page.legends import Symbol
from anchorplan.report.page.plan_drawing import Spot
from anchorplan.report.page.sheet import INK
from anchorplan.report.pictures import Panel, Picture
from anchorplan.solver.accuracy_map import AccuracyMap


@dataclass(frozen=True)
class ShownMap:
    """A finished map, and what the user has chosen to see of it."""

    accuracy: AccuracyMap
    layer: Layer
    unit: LengthUnit = "m"
    contours: bool = False
    ellipses: bool = False
    magnification: float | None = None
    curves: Sequence[Curve] = ()
    pinned: Point | None = None
    without: frozenset[PathKey] = frozenset()


def pictures_of(shown_map: ShownMap) -> dict[str, Picture]:
    """All that can be exported, by a short name."""
    pictures = {"Map": layer_picture(shown_map), "Distribution (CDF)": cdf_picture(shown_map)}
    return pictures | (_point_pictures(shown_map, shown_map.pinned) if shown_map.pinned else {})


def layer_picture(shown_map: ShownMap) -> Picture:
    layer = shown_map.layer
    markings = [contour_marking(layer)] if shown_map.contours else []
    if shown_map.ellipses:
        markings.append(
            ellipse_marking(ellipses_of(shown_map.accuracy, shown_map.magnification), layer)
        )
    panel = MapPanel(shown_map.accuracy.plan, layer, markings, unit=shown_map.unit)
    return _picture(shown_map, layer.title, panel, layer.variant)


def cdf_picture(shown_map: ShownMap) -> Picture:
    accuracy = shown_map.accuracy
    own = Curve("This plan", accuracy, INK if shown_map.curves else CURVE_COLOURS[0])
    lines = [line for c in (own, *shown_map.curves) for line in cdf_lines(c)]
    title = "expected error and the bound" if accuracy.expected else "error bound"
    return _picture(
        shown_map, f"Distribution of the {title}", CdfPanel(lines, accuracy.plan.requirement)
    )


def _point_pictures(shown_map: ShownMap, at: Point) -> dict[str, Picture]:
    plan = shown_map.accuracy.plan
    explanation = explain(plan, at, without=shown_map.without)
    place = ", ".join(format_length(value, shown_map.unit, 2) for value in at)
    place = f"({place})" + (f", {len(shown_map.without)} left out" if shown_map.without else "")
    rays = ray_marking(path.ray for path in explanation.bound.paths)
    pin = Spot(error_text(explanation.bound.peb_m), at, Symbol("Tag, with its PEB", INK, "cross"))
    panel = MapPanel(plan, shown_map.layer, [rays], [pin], shown_map.unit)
    pictures = {"Paths at the pinned point": _picture(shown_map, f"Paths at {place}", panel)}
    for plot in delay_plots(explanation).values():
        title = f"Paths of {plot.name} by delay, at {place}"
        pictures[f"Delay plot: {plot.name}"] = _picture(shown_map, title, DelayPanel(plot))
    return pictures


def _picture(
    shown_map: ShownMap, title: str, panel: Panel, solved_for: Plan | None = None
) -> Picture:
    plan = solved_for or shown_map.accuracy.plan
    floor = plan.storey.name * bool(plan.other_floors)
    subtitle = "  ·  ".join(filter(None, (plan.name.strip(), floor, plan.customer.strip())))
    return Picture(title, subtitle, assumptions_line(plan), [panel])
