"""The layers that can be shown, by key, for the window and the commands alike."""

import functools
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from anchorplan.errors import InputError, did_you_mean
from anchorplan.jobs import Job
from anchorplan.measured.sinr_names import Names, walls_in
from anchorplan.plan.document import Plan
from anchorplan.plan.edits.variants import with_measured_sinr, with_measurements, with_reflections
from anchorplan.plan.settings import Measurement, Scenario
from anchorplan.plan.sinr_table import path_name
from anchorplan.presentation.layer_image import Layer, expected_layer, limits_of, peb_layer
from anchorplan.solver import derived_maps
from anchorplan.solver.accuracy_map import AccuracyMap

PATH_SINR = "sinr:"
DIFFERENCE = "difference"

# Grey would read as no fix.
_GAINED_FIX_COLOUR = "#ffb66b"

Values = Callable[[AccuracyMap, Job], np.ndarray]


@dataclass(frozen=True)
class LayerKind:
    """An `instant` layer needs no solving.

    `obstacle(plan)` says why the layer makes no sense for a plan, or is "" if it does.
    """

    key: str
    title: str
    make: Callable[[AccuracyMap, Job], Layer]
    instant: bool = False
    obstacle: Callable[[Plan], str] = lambda plan: ""


def layer_of(key: str, accuracy: AccuracyMap, job: Job | None = None) -> Layer:
    return layer_kind(key, accuracy.plan).make(accuracy, job or Job())


def layer_kind(key: str, plan: Plan) -> LayerKind:
    """Raises `InputError` unless the plan has this layer. It solves nothing."""
    if key.lower().startswith(PATH_SINR):
        kind = _typed_path_kind(key[len(PATH_SINR) :], plan)
    elif key.lower() in LAYERS:
        kind = LAYERS[key.lower()]
    else:
        known = ", ".join([*LAYERS, f"{PATH_SINR}ANCHOR:PATH"])
        raise InputError(f'There is no layer "{key}".{did_you_mean(key, LAYERS)} Layers: {known}.')
    if obstacle := kind.obstacle(plan):
        raise InputError(f'The layer "{kind.title}" {obstacle}.')
    return kind


def path_kind(source: str, path: tuple[str, ...]) -> LayerKind:
    """The SINR of one path of an anchor or a resting agent."""

    def values(accuracy: AccuracyMap, job: Job) -> np.ndarray:
        from anchorplan.solver.path_sinr import path_sinr_db

        plan = accuracy.plan
        node = next(n for n in plan.active_anchors + plan.active_agents if n.name == source)
        return path_sinr_db(plan, node, path, accuracy.cells, job)

    key, title = f"{PATH_SINR}{source}:{path_name(path)}", f"SINR of {source}, {path_name(path)}"
    kind = _kind(
        key, title, values, "dB", scale="linear", higher_is_better=True, inf_label="No path"
    )
    return replace(kind, obstacle=functools.partial(_lacks_path, source, path))


def difference_layer(accuracy: AccuracyMap, earlier: AccuracyMap, label: str) -> Layer:
    """Below zero this map is the better one. A fix that is gained shows as the greatest gain."""
    change = derived_maps.peb_change(accuracy, earlier)
    layer = Layer(
        accuracy.cells, change, f"Change from {label}", "m", "diverging", inf_label="Fix lost"
    )
    limits = limits_of(layer)
    change[change == -np.inf] = min(limits[0], change[np.isfinite(change)].min(initial=0))
    return replace(layer, limits=limits)


def difference_kind(earlier: AccuracyMap, label: str) -> LayerKind:
    return LayerKind(
        DIFFERENCE,
        "Difference of two maps",
        lambda now, _: difference_layer(now, earlier, label),
        True,
    )


def _verdict(accuracy: AccuracyMap, job: Job) -> Layer:
    from anchorplan.presentation.verdict_layer import verdict_layer

    return verdict_layer(accuracy, job)


def _has_requirements(plan: Plan) -> bool:
    return plan.requirement is not None or any(zone.requirement for zone in plan.zones)


def _kind(key: str, title: str, values: Values, unit: str = "m", **style: Any) -> LayerKind:
    def make(accuracy: AccuracyMap, job: Job) -> Layer:
        layer = Layer(accuracy.cells, values(accuracy, job), title, unit, **style)
        # A factor's scale starts at "no change".
        return replace(layer, limits=(1.0, max(limits_of(layer)[1], 2.0))) if unit == "×" else layer

    return LayerKind(key, title, make)


def _instant(key: str, title: str, values: Callable[[AccuracyMap], Any], **style: Any) -> LayerKind:
    return replace(_kind(key, title, lambda accuracy, _: values(accuracy), **style), instant=True)


def _count(key: str, title: str, counts: Callable[[AccuracyMap], np.ndarray]) -> LayerKind:
    def values(accuracy: AccuracyMap) -> np.ndarray:
        return derived_maps.on_floor(accuracy, counts(accuracy))

    return _instant(key, title, values, unit="", scale="linear", higher_is_better=True)


def _variant(key: str, title: str, variant: Callable[[Plan], Plan]) -> LayerKind:
    def make(accuracy: AccuracyMap, job: Job) -> Layer:
        plan = variant(accuracy.plan)
        return Layer(
            accuracy.cells, derived_maps.peb_of(plan, accuracy, job), title, "m", variant=plan
        )

    return LayerKind(key, title, make)


def _cooperation(key: str, title: str, measurements: tuple[Measurement, ...]) -> LayerKind:
    kind = _variant(key, title, lambda plan: with_measurements(plan, measurements))
    return _needing(kind, "tags that range to each other", lambda p: p.scenario.mode == "coop")


def _needing(kind: LayerKind, need: str, has: Callable[[Plan], object]) -> LayerKind:
    return replace(kind, obstacle=lambda plan: "" if has(plan) else f"needs {need}")


def _on_site(kind: LayerKind) -> LayerKind:
    return _needing(kind, "a site and a first-path receiver", lambda plan: plan.active_site)


def _expected(percent: Literal[50, 95]) -> LayerKind:
    key, title = f"expected-{percent}", f"Expected error (CE{percent})"
    return _on_site(LayerKind(key, title, lambda now, _: expected_layer(now, percent), True))


def _links(accuracy: AccuracyMap) -> np.ndarray:
    assert accuracy.expected is not None
    return accuracy.expected.links


def _sinr_source(key: str, title: str, measured: bool) -> LayerKind:
    kind = _variant(key, title, lambda plan: with_measured_sinr(plan, measured))
    return _needing(kind, "a table of measured SINRs", lambda plan: plan.sinr_table)


def _typed_path_kind(text: str, plan: Plan) -> LayerKind:
    sources = Names(node.name for node in plan.anchors + plan.agents)
    ends = [at for at, character in enumerate(text) if character == ":"]
    if not ends:
        raise InputError(f"Name a path's layer as {PATH_SINR}ANCHOR:PATH, such as sinr:A1:LOS.")
    end = next((at for at in reversed(ends) if sources.find(text[:at])), ends[0])
    path = walls_in(text[end + 1 :], Names(wall.name for wall in plan.walls))
    return path_kind(sources.find(text[:end]) or text[:end], path)


def _lacks_path(source: str, path: tuple[str, ...], plan: Plan) -> str:
    sources = [node.name for node in plan.active_anchors + plan.active_agents]
    surfaces = {wall.name for wall in plan.walls}
    surfaces |= {"floor", "ceiling"} if plan.heights else set()
    if source not in sources:
        return f'needs an anchor "{source}" that is switched on'
    if unknown := [name for name in path if name not in surfaces]:
        return f'needs a wall "{unknown[0]}"'
    return f"needs reflections of order {len(path)}" if len(path) > plan.reflection_order else ""


_KINDS = (
    LayerKind("peb", "Position error bound", lambda accuracy, _: peb_layer(accuracy), True),
    _expected(95),
    _expected(50),
    _needing(LayerKind("pass-fail", "Pass or fail", _verdict), "a requirement", _has_requirements),
    _on_site(_instant("gap", "Expected error over the bound", derived_maps.gap, unit="×")),
    _on_site(_count("links", "Working links", _links)),
    _instant("error-x", "Bound along x", derived_maps.error_along_x),
    _instant("error-y", "Bound along y", derived_maps.error_along_y),
    _instant("error-worst", "Bound along the worst direction", derived_maps.error_along_worst),
    _needing(
        _instant("vertical", "Vertical error bound", lambda accuracy: accuracy.vertical_m),
        "heights, with the tag's height unknown",
        lambda plan: plan.heights and not plan.heights.tag_height_known,
    ),
    _count("paths", "Number of paths", lambda accuracy: accuracy.path_count),
    _count("in-sight", "Anchors in direct sight", lambda accuracy: accuracy.anchors_in_sight),
    _needing(
        _kind("hdop", "Dilution of precision (HDOP)", derived_maps.hdop, ""),
        "ranging to anchors alone",
        lambda plan: plan.scenario.mode != "coop",
    ),
    _needing(
        _kind("overlap-loss", "Loss through path overlap", derived_maps.overlap_loss, "×"),
        "reflections and modelled SINRs",
        lambda plan: plan.reflection_order and not plan.measured_sinr,
    ),
    _needing(
        _kind("drawing-loss", "Loss through an inexact drawing", derived_maps.drawing_loss, "×"),
        "walls or anchors that are not exactly as drawn",
        lambda plan: not plan.drawing_is_exact,
    ),
    _kind(
        "reflection-gain",
        "Gain from reflections",
        derived_maps.reflection_gain,
        "×",
        higher_is_better=True,
        inf_label="Gains a fix",
        inf_colour=_GAINED_FIX_COLOUR,
    ),
    _needing(
        _variant("with-reflections", "PEB if reflections were used", with_reflections),
        "a plan that uses direct paths only",
        lambda plan: not plan.reflection_order,
    ),
    _cooperation("monostatic", "Monostatic PEB (own echo)", ("monostatic",)),
    _cooperation("cooperative", "Cooperative PEB (other tags)", ("cooperative",)),
    _cooperation("total", "Total PEB (all links)", Scenario.measurements),
    _sinr_source("measured", "PEB from measured SINRs", True),
    _sinr_source("modelled", "PEB from modelled SINRs", False),
)
LAYERS = {kind.key: kind for kind in _KINDS}
