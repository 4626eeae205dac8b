"""What synthetic surveys give back of the truth: python tests/benchmarks/survey.py"""

from dataclasses import replace

import numpy as np

from anchorplan.measured.survey.analysis import analyse
from anchorplan.measured.survey.synthetic import synthetic_survey
from anchorplan.plan import presets
from anchorplan.plan.file import load
from anchorplan.storage import RESOURCES

ROOM = load(RESOURCES / "examples" / "paper-room.plan.json")
CHIP = presets.with_environment(presets.with_hardware(ROOM, "dw1000-ch2"), "home")
CENTRES = [(7, 3.3), (9, 3), (5.5, 2)]


def room(snr_at_1m_db, power):
    radio = replace(ROOM.radio, snr_at_1m_db=snr_at_1m_db)
    return replace(ROOM, radio=radio, diffuse=replace(ROOM.diffuse, power=power))


def errors_text(paths):
    if not paths:
        return "none"
    errors_db = np.array([path.sinr_db - path.modelled_sinr_db for path in paths])
    within = f"{(abs(errors_db) <= 1.5).sum()} of {len(paths)}"
    worst = abs(errors_db).argmax()
    return f"{within}; worst {errors_db[worst]:+.1f} dB, from {paths[worst].records} records"


def covered_text(paths):
    covered = sum(p.interval_db[0] < p.modelled_sinr_db < p.interval_db[1] for p in paths)
    return f"{covered} of {len(paths)}"


def main():
    print("| channel | spots | direct paths | reflections | in the interval | worst decay error |")
    for name, plan, spots in (
        ("paper's", ROOM, 400),
        ("40 dB, power 3e-7", room(40, 3e-7), 400),
        ("40 dB, power 3e-7", room(40, 3e-7), 100),
        ("60 dB, power 3e-7", room(60, 3e-7), 400),
        ("DW1000 channel 2, home", replace(CHIP, heights=None), 400),
    ):
        surveys = (synthetic_survey(plan, at, spots, seed) for seed, at in enumerate(CENTRES))
        analyses = [analyse(plan, survey) for survey in surveys]
        paths = [
            path
            for analysis in analyses
            for path in analysis.paths
            if path.sinr_db is not None and path.modelled_sinr_db > 5
        ]
        direct, reflected = ([p for p in paths if bool(p.walls) == kind] for kind in (False, True))
        decay = max(abs(a.profile.diffuse.decay_ns / plan.diffuse.decay_ns - 1) for a in analyses)
        cells = name, spots, errors_text(direct), errors_text(reflected), covered_text(paths)
        print("|", " | ".join(map(str, cells)), f"| {decay:.1%} |", flush=True)


if __name__ == "__main__":
    main()
