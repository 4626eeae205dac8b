"""The pictures of one solved plan: a layer, the distribution, and the plots of a pinned point."""

from collections.abc import Sequence
from dataclasses import dataclass

from anchorplan.bound.explanation import explain
from anchorplan.bound.point import PathKey
from anchorplan.plan.assumptions import assumptions_line
from anchorplan.plan.document import Plan
from anchorplan.plan.lengths import LengthUnit, format_length
from anchorplan.plan.values import Point
from anchorplan.report.cdf import CURVE_COLOURS, Curve
from anchorplan.report.charts import CdfLine, CdfPanel
from anchorplan.report.delay_panel import DelayPanel
from anchorplan.report.delay_plot import delay_plots
from anchorplan.report.ellipses import ellipses_of
from anchorplan.report.keys import Symbol
from anchorplan.report.layer_image import Layer, error_text
from anchorplan.report.map_panel import MapPanel
from anchorplan.report.markings import contour_marking, ellipse_marking, ray_marking
from anchorplan.report.pictures import Panel, Picture
from anchorplan.report.plan_drawing import Spot
from anchorplan.report.sheet import INK
from anchorplan.solver.accuracy_map import AccuracyMap


@dataclass(frozen=True)
class Showing:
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


def pictures_of(showing: Showing) -> dict[str, Picture]:
    """All that can be exported, by a short name."""
    pictures = {"Map": layer_picture(showing), "Distribution (CDF)": cdf_picture(showing)}
    return pictures | (_point_pictures(showing, showing.pinned) if showing.pinned else {})


def layer_picture(showing: Showing) -> Picture:
    layer = showing.layer
    markings = [contour_marking(layer)] if showing.contours else []
    if showing.ellipses:
        markings.append(
            ellipse_marking(ellipses_of(showing.accuracy, showing.magnification), layer)
        )
    panel = MapPanel(showing.accuracy.plan, layer, markings, unit=showing.unit)
    return _picture(showing, layer.title, panel, layer.variant)


def cdf_picture(showing: Showing) -> Picture:
    own = Curve("This plan", showing.accuracy, INK if showing.curves else CURVE_COLOURS[0])
    lines = [
        CdfLine(Symbol(c.label, c.colour), c.accuracy.distribution) for c in (own, *showing.curves)
    ]
    panel = CdfPanel(lines, showing.accuracy.plan.requirement)
    return _picture(showing, "Distribution of the error bound", panel)


def _point_pictures(showing: Showing, at: Point) -> dict[str, Picture]:
    plan = showing.accuracy.plan
    explanation = explain(plan, at, without=showing.without)
    place = ", ".join(format_length(value, showing.unit, 2) for value in at)
    place = f"({place})" + (f", {len(showing.without)} left out" if showing.without else "")
    rays = ray_marking(path.ray for path in explanation.bound.paths)
    pin = Spot(error_text(explanation.bound.peb_m), at, Symbol("Tag, with its PEB", INK, "cross"))
    panel = MapPanel(plan, showing.layer, [rays], [pin], showing.unit)
    pictures = {"Paths at the pinned point": _picture(showing, f"Paths at {place}", panel)}
    for plot in delay_plots(explanation).values():
        title = f"Paths of {plot.name} by delay, at {place}"
        pictures[f"Delay plot: {plot.name}"] = _picture(showing, title, DelayPanel(plot))
    return pictures


def _picture(showing: Showing, title: str, panel: Panel, solved_for: Plan | None = None) -> Picture:
    plan = solved_for or showing.accuracy.plan
    subtitle = "  ·  ".join(filter(None, (plan.name.strip(), plan.customer.strip())))
    return Picture(title, subtitle, assumptions_line(plan), [panel])
