"""A survey made up from the plan's own model, for trying the estimation without a radio."""

import math

import numpy as np

from anchorplan.errors import InputError
from anchorplan.geometry.floor import floor_of
from anchorplan.jobs import Job
from anchorplan.measured.signals import Window, carrier_phases, synthesise
from anchorplan.measured.simulation.trial_defaults import MAX_SEED, check_range
from anchorplan.measured.survey.expected_paths import as_recorded, link_to, straight_ns
from anchorplan.measured.survey.recordings import Record, Survey, check_size
from anchorplan.measured.survey.synthetic_defaults import MAX_SPOTS, SPOTS, SYNTHETIC_RADIUS_M
from anchorplan.plan.document import Plan
from anchorplan.plan.values import Point
from anchorplan.radio.link import Link

_QUIET_PULSES = 32
_DECAYS = 7
_MOST_ANCHORS = 8


def synthetic_survey(
    plan: Plan, at: Point, spots: int = SPOTS, seed: int = 0, job: Job | None = None
) -> Survey:
    """One record from each of the strongest anchors at each of `spots` places around `at`.

    Each has diffuse multipath of its own, as if the places were well over a wavelength apart.
    """
    check_range("The number of spots", spots, 1, MAX_SPOTS)
    check_range("The seed", seed, 0, MAX_SEED)
    job, random, plan = job or Job(), np.random.default_rng(seed), as_recorded(plan)
    positions = _spots_around(plan, at, spots, random)
    links = _strongest_links(plan, at)
    window = _window(plan, links)
    name = "Synthetic survey"
    check_size(name, spots * len(links), window.size)
    records: list[Record] = []
    for anchor in (link.source for link in links):
        for position in positions:
            job.report(len(records) / (spots * len(links)), "Synthesising")
            link = link_to(plan, anchor, position)
            records.append(_record(len(records) + 1, link, window, random))
    return Survey(name, tuple(records))


def likely_centre(plan: Plan) -> Point:
    """A quick guess at a place to survey: amid the anchors, or 1 m beside a lone one."""
    positions = [anchor.position for anchor in plan.active_anchors]
    if not positions:
        raise InputError("A survey needs an anchor. Place one first.")
    x, y = np.mean(positions, axis=0).tolist()
    return x + (len(positions) == 1), y


def _spots_around(plan: Plan, at: Point, count: int, random: np.random.Generator) -> list[Point]:
    radii_m = SYNTHETIC_RADIUS_M * np.sqrt(random.random(20 * count))
    spots = complex(*at) + radii_m * np.exp(1j * math.tau * random.random(20 * count))
    spots = spots[floor_of(plan).contains(spots.real, spots.imag)][:count].round(4)
    if len(spots) < count:
        raise InputError(f"{at[0]:.10g}, {at[1]:.10g} is not on the floor.")
    return [(spot.real, spot.imag) for spot in spots.tolist()]


def _strongest_links(plan: Plan, at: Point) -> list[Link]:
    links = [link_to(plan, anchor, at) for anchor in plan.active_anchors]
    strengths = {link: link.column("snr").max(initial=0) for link in links}
    kept = sorted(links, key=lambda link: -strengths[link])[:_MOST_ANCHORS]
    if not any(strengths.values()):
        raise InputError(f"No anchor reaches {at[0]:.10g}, {at[1]:.10g}.")
    return [link for link in links if link in kept and link.arrivals]


def _window(plan: Plan, links: list[Link]) -> Window:
    diffuse = links[0].channel.diffuse
    tail_ns = diffuse.samples[-1][0] if diffuse.samples else _DECAYS * diffuse.decay_ns
    last_ns = max(tail_ns, *(link.column("excess_ns").max() for link in links))
    return Window.around(plan.radio, last_ns, _QUIET_PULSES * plan.radio.pulse_ns)


def _record(number: int, link: Link, window: Window, random: np.random.Generator) -> Record:
    lengths_m = np.array([arrival.path.length_m for arrival in link.arrivals])
    amplitudes = np.sqrt(link.column("snr")) * carrier_phases(window.radio, lengths_m)
    inr = link.diffuse_scale * link.channel.inr(window.tap_delays_ns)
    samples = synthesise(window, link.column("excess_ns")[None], amplitudes[None], inr, random)
    return Record(
        number,
        samples[0].round(4),
        link.receiver.position,
        sample_rate_hz=1e9 / window.step_ns,
        anchor=link.source.name,
        start_ns=straight_ns(link) + window.start_ns,
    )
