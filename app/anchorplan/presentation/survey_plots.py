"""A survey's results in words, rows and plots."""

import numpy as np

from anchorplan.measured.survey.analysis import Analysis
from anchorplan.measured.survey.path_estimates import PathEstimate
from anchorplan.measured.survey.profile_fit import ProfileFit
from anchorplan.plan.sinr_table import path_name
from anchorplan.presentation.plots import BLUE, ORANGE, Plot, Series, series
from anchorplan.radio.link import Arrival

# Each column's title, meaning and decimals.
COLUMNS = (
    ("Anchor", "", 0),
    ("Path", "The walls that it bounces off, from the anchor on.", 0),
    ("SINR dB", "The estimate from the survey.", 1),
    ("95 % from", "The lower end of the confidence interval.", 1),
    ("95 % to", "The upper end of the confidence interval.", 1),
    ("Model dB", "What the plan's model gives at the same places.", 1),
    ("Records", "How many records the estimate rests on.", 0),
    ("Spots", "How many different places those come from.", 0),
    ("Remark", "", 0),
)
_LEAD_PULSES, _TRAIL_PULSES, _LEAST_PULSES = 8, 10, 30
_RANGE_DB, _HEADROOM_DB = 45, 35


def survey_line(analysis: Analysis) -> str:
    estimated = sum(path.status == "estimated" for path in analysis.paths)
    return (
        f"{analysis.survey.name}: {len(analysis.links):,} records; an SINR for {estimated} of "
        f"{len(analysis.paths)} expected paths"
    )


def survey_lines(analysis: Analysis) -> list[str]:
    """The results, and then the notes."""
    fit = f". {_profile_line(analysis.profile)}" if analysis.profile else ""
    return [f"{survey_line(analysis)}{fit}.", *analysis.notes]


def both_plots(analysis: Analysis, number: int) -> list[Plot]:
    fits = [analysis.profile] if analysis.profile else []
    return [record_plot(analysis, number), *map(profile_plot, fits)]


def _profile_line(fit: ProfileFit) -> str:
    diffuse = fit.diffuse
    rise = f"rise {diffuse.rise_ns:g} ns, χ {diffuse.chi:.2f}" if diffuse.chi else "no rise"
    shape = f", decay {diffuse.decay_ns:g} ns, {rise}"
    return (
        f"Diffuse power {diffuse.power:.3g}{shape if diffuse.power else ''}; "
        f"SNR at 1 m {fit.snr_at_1m_db:g} dB"
    )


def path_row(path: PathEstimate) -> tuple[str | float | None, ...]:
    low_db, high_db = path.interval_db or (None, None)
    figures = path.sinr_db, low_db, high_db, path.modelled_sinr_db, path.records, path.spots
    return path.anchor, path_name(path.walls), *figures, path.remark


def record_line(analysis: Analysis, number: int) -> str:
    record, source = analysis.survey.records[number - 1], analysis.links[number - 1].source
    (x, y), label = record.position, f" ({record.label})" if record.label else ""
    return f"from {source.name} to {x:.2f}, {y:.2f}{label}"


def record_plot(analysis: Analysis, number: int) -> Plot:
    response = analysis.response(number)
    link, pulse_ns = analysis.links[number - 1], analysis.plan.radio.pulse_ns
    power = abs(response.values) ** 2
    level_db = 10 * np.log10(np.maximum(power / (power.max() or 1), 1e-12))
    last_ns = max([_LEAST_PULSES * pulse_ns, *link.column("excess_ns")])
    every = max(1, int(pulse_ns / 8 / (response.excess_ns[1] - response.excess_ns[0])))
    strongest_first = sorted(link.arrivals, key=lambda arrival: -arrival.snr)
    return Plot(
        f"Record {number}: {record_line(analysis, number)}",
        "Excess delay (ns)",
        "Relative power (dB)",
        (-_LEAD_PULSES * pulse_ns, last_ns + _TRAIL_PULSES * pulse_ns),
        (-_RANGE_DB, _HEADROOM_DB),
        (
            series("Recording, on the pulse", response.excess_ns[::every], level_db[::every], BLUE),
            Series("Predicted paths", np.empty((0, 2)), ORANGE),
        ),
        tuple((arrival.excess_ns, _mark_name(arrival)) for arrival in strongest_first),
    )


def profile_plot(fit: ProfileFit) -> Plot:
    measured_db, fitted_db = 10 * np.log10([fit.measured, fit.fitted])
    above_ns = fit.excess_ns[fitted_db > 0.1]
    last_ns = min(1.3 * above_ns[-1], fit.excess_ns[-1]) if len(above_ns) else fit.excess_ns[-1]
    return Plot(
        "What is left once the paths are taken out",
        "Excess delay (ns)",
        "Power over the noise (dB)",
        (float(max(fit.excess_ns[0], -last_ns / 5)), float(last_ns)),
        (-2.0, float(measured_db.max()) + 2),
        (
            Series(
                "Mean of the records", np.column_stack([fit.excess_ns, measured_db]), BLUE, "dots"
            ),
            series("Fitted profile and noise", fit.excess_ns, fitted_db, ORANGE),
        ),
    )


def _mark_name(arrival: Arrival) -> str:
    name = "direct, through walls" if arrival.path.crossings else path_name(arrival.path.walls)
    return name if len(name) <= 24 else f"{name[:23]}…"
