"""Lays out an experiment from a plan. It takes paths and strengths from links, nothing more."""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag

from anchorplan.bound.fisher import strongest
from anchorplan.bound.point import TagLinks
from anchorplan.bound.unknowns import Unknowns, offset_signs
from anchorplan.errors import InputError
from anchorplan.geometry.paths import Path
from anchorplan.measured.signals import TAIL_PULSES, Window
from anchorplan.measured.simulation.experiment import Experiment, Signal
from anchorplan.plan.document import Plan
from anchorplan.radio.link import Link, link_between
from anchorplan.radio.other_floors import serving_anchors
from anchorplan.radio.pulse import LIGHT_M_PER_NS

MAX_SAMPLES = 2048
MAX_PATHS = 1000


class _Measurement(NamedTuple):
    """A link, the unknowns that move its two ends, and the sign of each clock offset in it."""

    link: Link
    source: list[int]
    receiver: list[int]
    clocks: dict[int, float]


def experiment_at(plan: Plan, links: TagLinks, reach_m: float) -> Experiment:
    """The signals are long enough for every unknown to be shifted by `reach_m`."""
    unknowns = Unknowns.of(plan)
    count = unknowns.count + unknowns.offset_per_link * len(serving_anchors(plan))
    measurements = [each for each in _measurements(plan, links) if each.link.arrivals]
    entries = [(each, arrival) for each in measurements for arrival in each.link.arrivals]
    if len(entries) > MAX_PATHS:
        raise InputError(
            f"{len(entries):,} paths arrive here, past the simulation's limit of {MAX_PATHS:,}. "
            "Lower the reflection order, or set a detection threshold."
        )
    legs, motion = np.zeros((len(entries), 3)), np.zeros((len(entries), 3, count))
    clocks = np.zeros((len(entries), count))
    for row, (each, arrival) in enumerate(entries):
        legs[row], climb = _unfolded(arrival.path)
        motion[row][:, each.receiver] += np.diag([1, 1, climb])[:, : len(each.receiver)]
        if each.source:
            motion[row][:2, each.source[:2]] -= _mirroring(arrival.path)
        clocks[row, list(each.clocks)] = list(each.clocks.values())
    swing = math.sqrt(3) * (2 if plan.scenario.mode == "coop" else 1) + clocks.any()
    heights_m = -plan.tag_height_m, plan.ceiling_m - plan.tag_height_m
    # Misplacements are independent from link to link, so a lone path's are just more variance.
    shifts = [each.link.shift_gradients for each in measurements]
    lone_m2 = [(len(each) == 1) * (row @ row) for each in shifts for row in each]
    shared = (each[:, each.any(axis=0) & (len(each) > 1)] for each in shifts)
    survey_m = block_diag(np.zeros((0, 0)), *shared)
    return Experiment(
        radio=plan.radio,
        signals=tuple(_signals(plan, measurements, swing * reach_m / LIGHT_M_PER_NS)),
        links=np.array([_link_name(each) for each, _ in entries]),
        legs=legs,
        motion=motion,
        clocks=clocks,
        tag_clocks=(*[unknowns.offset_of(None)] * unknowns.offset, *range(unknowns.count, count)),
        height_range_m=heights_m if unknowns.height else None,
        snr=np.array([arrival.sinr * (1 + arrival.inr) for _, arrival in entries]),
        inr=np.array([arrival.inr for _, arrival in entries]),
        variance_m2=np.array([arrival.variance_m2 for _, arrival in entries]) + lone_m2,
        survey_m=survey_m,
        random_phases=plan.scenario.phase == "averaged",
    )


def signal_note(plan: Plan) -> str:
    if plan.paths_overlap:
        return "The paths of a link arrive in one signal, and overlap."
    if plan.reflection_order == 0:
        return "The signals hold the direct path, diffuse multipath and noise, but no reflections."
    return "Each path arrives in a signal of its own, as the plan takes paths as separate."


def _measurements(plan: Plan, links: TagLinks) -> Iterator[_Measurement]:
    unknowns, agents = Unknowns.of(plan), plan.active_agents

    def from_anchor(link: Link, receiver: int | None) -> _Measurement:
        clocks = {unknowns.offset_of(receiver): 1.0} if unknowns.offset else {}
        if unknowns.offset_per_link:
            clocks = {unknowns.count + serving_anchors(plan).index(link.source): 1.0}
        return _Measurement(link, [], unknowns.position_of(receiver), clocks)

    def echo(link: Link, agent: int | None) -> _Measurement:
        return _Measurement(link, unknowns.position_of(agent), unknowns.position_of(agent), {})

    def between(link: Link, source: int, receiver: int | None) -> Iterator[_Measurement]:
        for sign in offset_signs(plan):
            clocks = {unknowns.offset_of(receiver): sign, unknowns.offset_of(source): -sign}
            ends = unknowns.position_of(source), unknowns.position_of(receiver)
            yield _Measurement(link, *ends, clocks if unknowns.offset else {})

    yield from (from_anchor(link, None) for link in links.anchors)
    yield from (echo(link, None) for link in links.echo)
    for number, link in enumerate(links.agents):
        yield from between(link, number, None)
    for number, agent in enumerate(agents):
        yield echo(link_between(plan, agent, agent), number)
        heard = [link_between(plan, anchor, agent) for anchor in plan.active_anchors]
        yield from (from_anchor(link, number) for link in strongest(plan, heard))
    for one, other in itertools.combinations(range(len(agents)), 2):
        yield from between(link_between(plan, agents[one], agents[other]), one, other)


def _link_name(measurement: _Measurement) -> str:
    link, *ends = measurement
    return repr((link.source.name, ends))


def _unfolded(path: Path) -> tuple[tuple[float, float, float], float]:
    """The path as one straight leg, and how its rise changes with the tag's height."""
    x, y = np.subtract(path.ray[-1], path.virtual_anchor).tolist()
    rise_m = math.sqrt(max(path.length_m**2 - x * x - y * y, 0))
    return (x, y, rise_m), round(path.gradient[2] * path.length_m / max(rise_m, 1e-3))


def _mirroring(path: Path) -> np.ndarray:
    """How the virtual anchor moves with the source: it turns departure into arrival."""
    flip = (-1) ** sum(bounce.face >= 0 for bounce in path.bounces)
    angle = path.arrival_rad + math.pi - flip * path.departure_rad
    cosine, sine = math.cos(angle), math.sin(angle)
    return np.array([[cosine, -sine * flip], [sine, cosine * flip]])


def _signals(plan: Plan, measurements: list[_Measurement], margin_ns: float) -> Iterator[Signal]:
    first = 0
    for link, *_ in measurements:
        if plan.paths_overlap:
            yield _whole_signal(link, first, margin_ns)
        else:
            window = _window(plan, 0.0, margin_ns)
            for index, arrival in enumerate(link.arrivals, first):
                level = np.full(len(window.tap_delays_ns), arrival.inr)
                yield Signal(window, level, slice(index, index + 1), arrival.path.length_m)
        first += len(link.arrivals)


def _whole_signal(link: Link, first: int, margin_ns: float) -> Signal:
    window = _window(link.plan, link.column("excess_ns").max(), margin_ns)
    taps_ns, arrival = window.tap_delays_ns, link.arrivals[0]
    # The window is one period, so diffuse multipath at its very end would wrap to its start.
    inside = taps_ns < taps_ns[-1] - TAIL_PULSES / 4 * link.plan.radio.pulse_ns
    return Signal(
        window,
        link.diffuse_scale * link.channel.inr(taps_ns) * inside,
        slice(first, first + len(link.arrivals)),
        arrival.path.length_m - arrival.excess_ns * LIGHT_M_PER_NS,
    )


def _window(plan: Plan, last_ns: float, margin_ns: float) -> Window:
    window = Window.around(plan.radio, last_ns, margin_ns)
    if window.size > MAX_SAMPLES:
        raise InputError(
            f"A simulated signal would need {window.size:,} samples, past the limit of "
            f"{MAX_SAMPLES:,}. Use a longer pulse, a lower reflection order or a smaller search."
        )
    return window
