"""Each kind of figure in the paper's results section, from our own maps."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from anchorplan.presentation.cdf import CURVE_COLOURS
from anchorplan.presentation.ellipses import ellipses_of
from anchorplan.presentation.layer_image import peb_layer
from anchorplan.report.charts import CdfLine, CdfPanel
from anchorplan.report.map_panel import MapPanel, Marking
from anchorplan.report.markings import ellipse_marking
from anchorplan.report.page.legends import Symbol
from anchorplan.report.page.sheet import INK
from anchorplan.report.pictures import Panel, Picture
from anchorplan.report.study.cases import CLOCK_CASES, MEASURED, PARTS, PULSES_NS, Case, Maps
from anchorplan.solver.accuracy_map import AccuracyMap

_STAND_IN = "On a stand-in room: the paper gives no outline"
_CREDIT = "After Leitinger, Meissner, Rüdisser, Dumphart and Witrisal, IEEE JSAC 2015."
_SCALE_M = (0.005, 0.2)
_ACROSS = 5
# With an odd number, a column of ellipses would stand on the room's axis, where echoes overlap.
_COOP_ACROSS = 6
_OVERLAP = ("with overlap", "separate paths")


def figures_of(maps: Maps) -> dict[str, Picture]:
    """By file name."""
    return dict([*_maps(maps), *_distributions(maps)])


def _maps(maps: Maps) -> Iterator[tuple[str, Picture]]:
    sync = {
        "(a) One anchor, paths taken as separate": Case(1, overlap=False),
        "(b) One anchor, with path overlap": Case(1),
        "(c) Two anchors, with path overlap": Case(),
        "(d) Two anchors, paths taken as separate": Case(overlap=False),
    }
    panels = [_map(maps[case], caption, 20) for caption, case in sync.items()]
    yield "sync-maps", _picture("Two-way ranging (Multipath-Sync)", maps, panels)
    panels = [_map(maps[Case(mode="nsync-async")], "", 20)]
    yield "nsync-map", _picture("Two free-running anchors (Multipath-NSync)", maps, panels)

    parts = {part: maps[Case(part=part)] for part in PARTS}
    panels = [
        _map(parts[part], f"({n}) {part.capitalize()}", 40, _COOP_ACROSS)
        for n, part in zip("abc", parts, strict=True)
    ]
    compared = {
        **{part.capitalize(): m for part, m in parts.items()},
        "Fixed anchors": maps[Case()],
    }
    ellipses = [
        Marking(Symbol(name, colour), ellipses_of(accuracy, 40, across=_COOP_ACROSS).outlines)
        for (name, accuracy), colour in zip(
            compared.items(), (*CURVE_COLOURS[:3], INK), strict=True
        )
    ]
    caption = "(d) Their ellipses, 40 × the standard deviation"
    panels.append(MapPanel(parts["total"].plan, None, ellipses, caption=caption))
    yield "coop-maps", _picture("Cooperating tags (Multipath-Coop)", maps, panels)

    picture = _picture("Measured SINRs of one anchor", maps, [_map(maps[MEASURED], "", 30)])
    settings = "SINRs from the paper's Table II; 0.5 ns pulse; paths taken as separate."
    yield "measured-map", replace(picture, footnote=f"{settings} {_CREDIT}")


def _distributions(maps: Maps) -> Iterator[tuple[str, Picture]]:
    by_pulse = [
        _cdf(
            maps,
            {f"{p:g} ns": _both(Case(anchors, pulse_ns=p)) for p in PULSES_NS},
            _OVERLAP,
            caption,
        )
        for anchors, caption in ((1, "(a) One anchor"), (2, "(b) Two anchors"))
    ]
    yield "cdf-pulse", _picture("Multipath-Sync by pulse duration", maps, by_pulse, columns=1)
    by_clock = _cdf(maps, {name: _both(case) for name, case in CLOCK_CASES.items()}, _OVERLAP)
    yield "cdf-clocks", _picture("Multipath-NSync by synchronisation", maps, [by_clock])
    paths = {
        "Order 2": Case(),
        "Order 1": Case(order=1),
        "No line of sight": Case(line_of_sight=False),
    }
    pairs = {name: (case, replace(case, mode="nsync")) for name, case in paths.items()}
    by_order = _cdf(maps, pairs, ("Sync", "NSync"))
    yield "cdf-order", _picture("Two anchors, by the paths that are used", maps, [by_order])
    pairs = {part.capitalize(): (Case(part=part), Case(part=part, order=1)) for part in PARTS}
    by_order = _cdf(maps, pairs, ("order 2", "order 1"))
    yield "cdf-coop-order", _picture("Multipath-Coop by order of reflection", maps, [by_order])
    pairs = {
        p.capitalize(): (Case(part=p, pulse_ns=0.5), Case(part=p, pulse_ns=2.0)) for p in PARTS
    }
    by_width = _cdf(maps, pairs, ("0.5 ns", "2 ns"))
    yield "cdf-coop-pulse", _picture("Multipath-Coop by pulse duration", maps, [by_width])


def _both(case: Case) -> tuple[Case, Case]:
    return case, replace(case, overlap=False)


def _picture(title: str, maps: Maps, panels: Sequence[Panel], columns: int = 2) -> Picture:
    accuracy = maps[Case()]
    radio = accuracy.plan.radio
    settings = (
        f"Unless stated: {radio.carrier_ghz:g} GHz, {radio.pulse_ns:g} ns pulse, "
        f"{radio.snr_at_1m_db:g} dB at 1 m, reflections to order {accuracy.plan.reflection_order}, "
        f"with path overlap; cells of {accuracy.cells.step_m * 100:g} cm."
    )
    return Picture(title, _STAND_IN, f"{settings} {_CREDIT}", panels, min(columns, len(panels)))


def _map(
    accuracy: AccuracyMap, caption: str, magnification: float, across: int = _ACROSS
) -> MapPanel:
    layer = replace(peb_layer(accuracy), limits=_SCALE_M)
    ellipses = ellipses_of(accuracy, magnification, across=across)
    return MapPanel(accuracy.plan, layer, [ellipse_marking(ellipses, layer)], caption=caption)


def _cdf(
    maps: Maps, pairs: Mapping[str, tuple[Case, Case]], variants: tuple[str, str], caption: str = ""
) -> CdfPanel:
    """Each pair has one colour; its second variant is dashed."""
    lines = []
    for (name, (solid, dashed)), colour in zip(pairs.items(), CURVE_COLOURS, strict=False):
        lines.append(CdfLine(Symbol(f"{name}, {variants[0]}", colour), maps[solid].distribution))
        lines.append(
            CdfLine(Symbol(f"{name}, {variants[1]}", colour, "dashed"), maps[dashed].distribution)
        )
    return CdfPanel(lines, caption=caption)
