"""The acceptance test. Its arguments: `speed`, `causes [TRIALS]` or `sites DIR`."""

import itertools
import resource
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1]))
import acceptance_samples as samples
from anchorplan.errors import InputError
from anchorplan.formats.logs import read_log, with_log_file
from anchorplan.measured.acceptance import links
from anchorplan.measured.acceptance.calibration import calibrate
from anchorplan.measured.acceptance.comparison import compare
from anchorplan.measured.acceptance.self_survey import self_survey
from anchorplan.plan.file import save
from anchorplan.presentation.acceptance.text import pair_text

CAUSES = ("swap", "position", "delay", "unit", "mirror", "blocked")
SITES = ("ghent-iiot", "warsaw-flat", "contest-room", "cuhk-lab", "michigan-nodes")


def speed():
    """A million ranges through the command, from its start to its end."""
    random, spent_s = np.random.default_rng(0), 0
    for anchors, spots in ((4, 50), (5, 2000)):
        plan = samples.hall(samples.ANCHORS[:anchors], clutter="furnished")
        plan = samples.with_random_points(plan, spots, random)
        range_m = samples.simulated(plan, random, 1_000_000 // anchors // spots)
        with tempfile.TemporaryDirectory() as folder:
            file, log = Path(folder, "hall.plan.json"), Path(folder, "log.csv")
            save(plan, file)
            log.write_text(samples.plain_log(plan, range_m))
            start, command = time.perf_counter(), ["anchorplan", "verify", file, log, "--json"]
            subprocess.run([sys.executable, "-m", *command], stdout=subprocess.DEVNULL)
            took_s = time.perf_counter() - start
            used = resource.getrusage(resource.RUSAGE_CHILDREN)
            peak_mb, cpu_s, spent_s = used.ru_maxrss / 1024, sum(used[:2]) - spent_s, sum(used[:2])
            save(with_log_file(plan, read_log(log))[0], file)
            stored_mb = file.stat().st_size / 1e6
        print(f"{spots} points: {took_s:.1f} s ({cpu_s:.1f} s of CPU), {peak_mb:.0f} MB", end="; ")
        print(f"{stored_mb:.1f} MB in the plan")


def causes(trials="40"):
    """Each trial is one clean log, and the same with each fault."""
    random, total, traced, trace = np.random.default_rng(1), Counter(), {}, links._expected_at

    def traced_once(plan, seen, spot, near):
        return traced.get(spot) or traced.setdefault(spot, trace(plan, seen, spot, near))

    links._expected_at = traced_once
    sites = [("calibrated", "none"), ("calibrated", "furnished"), ("calibrated", "heavy")]
    for installation, clutter in (*sites, ("rough", "furnished")):
        tally = Counter()
        for _ in range(int(trials)):
            anchors = samples.ANCHORS[: random.integers(4, 7)]
            plan = samples.hall(
                anchors, installation=installation, clutter=clutter, engine="least-squares"
            )
            plan = samples.with_random_points(plan, random.integers(8, 25), random)
            traced.clear()
            clean_m = samples.simulated(plan, random, 10, random.choice(["link", "anchor", "fix"]))
            tally["false alarm"] += bool(compare(samples.with_ranges(plan, clean_m)).findings)
            for cause in CAUSES:
                range_m, anchors = samples.with_fault(cause, clean_m, plan, random)
                found = compare(samples.with_ranges(plan, range_m)).findings
                named = [(c, {*f.anchors}) for f in found for c in (f.cause, f.rival) if c]
                tally[cause] += (cause, anchors) in named
                others = [each for each in named if each[0] != "unclear"]
                tally["only another"] += bool(others) and (cause, anchors) not in named
        print(installation, clutter, dict(tally))
        total += tally
    print(f"Of {4 * int(trials)}:", dict(total))


def sites(folder):
    """CE50 / CE95 with least squares."""
    for name in SITES:
        installation = "rough" if name == "michigan-nodes" else "calibrated"
        seen = compare(
            samples.surveyed_site(
                Path(folder, name), engine="least-squares", installation=installation
            )
        )
        fit = calibrate(seen)
        figures = (fit.before, fit.after, seen.predicted, fit.predicted)
        print(
            "{}: raw {}, left out {}; predicted {}, then {}".format(name, *map(pair_text, figures))
        )
    plan, found, refused = (
        samples.surveyed_site(Path(folder, SITES[-1]), between_anchors=True, installation="rough"),
        [],
        0,
    )
    for fixed in itertools.combinations([anchor.name for anchor in plan.anchors], 3):
        try:
            found += [each for each in self_survey(plan, fixed).anchors if each.ellipse]
        except InputError:
            refused += 1
    median_m, most_m = np.percentile([each.shift_m for each in found], (50, 100))
    held = 1 - np.mean([each.has_moved for each in found])
    print(f"Self-survey: median {median_m:.2f} m, at most {most_m:.2f} m; ", end="")
    print(f"{held:.0%} of {len(found)} in their ellipses; {refused} choices refused")


if __name__ == "__main__":
    {"speed": speed, "causes": causes, "sites": sites}[sys.argv[1]](*sys.argv[2:])
