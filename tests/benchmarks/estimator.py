"""The estimator and the tracker against the bound: python tests/benchmarks/estimator.py"""

import argparse
import itertools
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1]))
from anchorplan.bound.point import probe, tag_links
from anchorplan.measured.simulation.tracking import run_tracker
from anchorplan.measured.simulation.trials import run_trials
from anchorplan.plan.file import load
from anchorplan.storage import RESOURCES
from misbuilt_rooms import rms_in_misbuilt_rooms
from samples import RECTANGLE, changed, plan_of, ring

ROOM = load(RESOURCES / "examples" / "paper-room.plan.json")
APART, OVERLAPPING = (8.0, 2.0), (7.0, 3.7)
ROUTE = [(2, 2.5), (8, 2), (7, 5.5)]


def room(mode, weaker_db=0, order=1):
    """Strong paths, which are weakened against noise and diffuse multipath alike."""
    return replace(
        ROOM,
        scenario=replace(ROOM.scenario, mode=mode, max_order=order, path_overlap=True),
        radio=replace(ROOM.radio, snr_at_1m_db=48 - weaker_db),
        diffuse=replace(ROOM.diffuse, power=2e-8 * 10 ** (weaker_db / 10)),
    )


def figures(trials):
    return (
        f"{trials.weakest_sinr_db:.1f} | {trials.bound.peb_m * 100:.2f} | {trials.rms_m * 100:.2f} "
        f"| {trials.ratio:.2f} ± {trials.ratio_margin:.2f} | {trials.outliers} |"
    )


def main(count):
    columns = "weakest SINR dB | PEB cm | RMS cm | ratio | outliers |"
    print(f"| point | largest overlap loss | mode | {columns}")
    for at in (APART, OVERLAPPING):
        for mode in ("sync", "nsync"):
            loss = max(link.overlap_losses().max() for link in tag_links(room(mode), at).used)
            print(f"| {at} | {loss:.0%} | {mode} | {figures(run_trials(room(mode), at, count))}")
    print(f"\n| weaker by dB | {columns}")
    for weaker_db in (5, 10, 15, 20, 25, 30):
        print(f"| {weaker_db} | {figures(run_trials(room('sync', weaker_db), APART, count))}")
    print("\n| misbuilt, anchors | overlap | point | exact PEB cm | PEB cm | RMS over PEB |")
    for anchors in ([(2, 1.5)], [(2, 1.5), (9, 4.6), (3, 5)]):
        for overlap, at in itertools.product((False, True), ((6.2, 4.4), (7.1, 3.3))):
            exact = plan_of(ring(RECTANGLE), anchors, path_overlap=overlap)
            exact = replace(exact, radio=room("sync").radio, diffuse=room("sync").diffuse)
            plan = changed(exact, scenario={"wall_sigma_m": 0.03, "anchor_sigma_m": 0.01})
            exact_m, peb_m = probe(exact, at).peb_m, probe(plan, at).peb_m
            print(
                f"| {len(anchors)} | {overlap} | {at} | {100 * exact_m:.2f} | {100 * peb_m:.2f} "
                f"| {rms_in_misbuilt_rooms(plan, at, count // 2) / peb_m:.2f} |"
            )
    print("\n| tracker, 5 seeds | mode | PEB cm | median RMS cm | worst RMS cm |")
    for mode in ("sync", "nsync"):
        paper = replace(ROOM, scenario=room(mode, order=2).scenario)
        for name, plan in (("strong paths", room(mode)), ("paper's settings", paper)):
            tracks = [run_tracker(plan, ROUTE, seed=seed) for seed in range(5)]
            rms_cm = [100 * track.rms_m for track in tracks]
            print(
                f"| {name} | {mode} | {100 * tracks[0].rms_peb_m:.2f} | {np.median(rms_cm):.2f} "
                f"| {max(rms_cm):.2f} |"
            )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=1000)
    main(parser.parse_args().trials)
