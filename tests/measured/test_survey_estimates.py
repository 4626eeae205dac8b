import functools
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from anchorplan.bound.point import probe
from anchorplan.errors import InputError
from anchorplan.measured.survey.analysis import analyse
from anchorplan.measured.survey.files import read_survey
from anchorplan.measured.survey.moments import moments_of, patches_of, sinr_of
from anchorplan.measured.survey.synthetic import synthetic_survey
from anchorplan.plan import presets
from anchorplan.plan.items import Wall
from anchorplan.plan.settings import Diffuse
from anchorplan.plan.validation import validate
from anchorplan.presentation.survey_plots import record_plot
from samples import L_SHAPE, RECTANGLE, changed, plan_of, real_file, ring

TRUE = changed(
    plan_of(ring(L_SHAPE), [(10, 7)], max_order=1),
    radio={"snr_at_1m_db": 38},
    diffuse={"power": 4e-7, "decay_ns": 14},
)
# What the user believes before the survey.
GUESS = changed(replace(TRUE, diffuse=Diffuse(3e-6, 40, 3, 0.9)), radio={"snr_at_1m_db": 25})
AT = (7.0, 2.5)


@functools.cache
def survey():
    return synthetic_survey(TRUE, AT)


def edited(edit, count=None):
    return replace(survey(), records=tuple(map(edit, survey().records[:count])))


def unsynchronised(record):
    """Another start, phase and unit."""
    shift = record.number % 11
    samples = 3e-4 * np.exp(1j * record.number) * record.samples[shift : shift - 11]
    return replace(record, samples=samples, start_ns=None)


@pytest.mark.parametrize("edit", [lambda record: record, unsynchronised], ids=["timed", "aligned"])
def test_a_synthetic_survey_gives_back_the_truth(edit):
    analysis = analyse(GUESS, edited(edit))
    true_db = {path.walls: path.sinr_db for path in probe(TRUE, AT).paths if path.sinr_db > 5}
    found_db = {path.walls: path.sinr_db for path in analysis.paths if path.walls in true_db}
    assert len(true_db) >= 4
    assert found_db == pytest.approx(true_db, abs=1.5)
    assert analysis.profile.diffuse.decay_ns == pytest.approx(14, rel=0.15)
    assert analysis.profile.diffuse.power == pytest.approx(4e-7, rel=0.2)
    assert analysis.profile.snr_at_1m_db == pytest.approx(38, abs=0.5)
    for take in (analysis.with_sinr_table, analysis.with_environment):
        validate(take(GUESS))
        assert probe(take(GUESS), AT).peb_m == pytest.approx(probe(TRUE, AT).peb_m, rel=0.15)


@pytest.mark.parametrize(("true_chi", "believed_chi"), [(0.98, 0.98), (0.5, 0.98), (0.98, 0.5)])
def test_a_direct_path_at_the_onset_of_strong_diffuse_multipath(true_chi, believed_chi):
    diffuse = {"power": 2e-6, "decay_ns": 10, "rise_ns": 3, "chi": true_chi}
    true = changed(TRUE, radio={"snr_at_1m_db": 66, "pulse_ns": 2.0}, diffuse=diffuse)
    believed = changed(true, diffuse={"chi": believed_chi})
    direct = analyse(believed, synthetic_survey(true, AT, 300)).paths[0]
    assert direct.sinr_db == pytest.approx(probe(true, AT).paths[0].sinr_db, abs=1.5)
    assert direct.interval_db[0] < direct.sinr_db - direct.correction_db < direct.interval_db[1]
    assert "The moments alone give" in direct.remark


def test_a_reflection_that_is_not_there_stays_out_of_the_table():
    absorbing = changed(TRUE, scenario={"max_order": 0})
    analysis = analyse(TRUE, synthetic_survey(absorbing, AT, 100))
    assert [row.walls for row in analysis.sinr_rows] == [()]
    assert {path.status for path in analysis.paths[1:]} <= {"uncertain", "too-weak"}


def test_one_spot_gives_no_sinr():
    analysis = analyse(TRUE, edited(lambda record: replace(record, position=AT), 40))
    assert {(path.status, path.sinr_db) for path in analysis.paths} == {("one-spot", None)}
    assert any("cannot tell diffuse multipath from a reflection" in n for n in analysis.notes)
    with pytest.raises(InputError, match="no SINR"):
        analysis.with_sinr_table(TRUE)


def test_a_path_seen_at_one_of_many_spots_is_not_blamed_on_standing_still():
    moved = edited(lambda record: replace(record, position=(2.5, 0.2)), 1).records
    analysis = analyse(TRUE, replace(survey(), records=moved + survey().records[1:20]))
    assert {path.status for path in analysis.paths if path.records == 1} == {"few-spots"}


def test_overlapping_paths_are_named():
    plan = plan_of(ring(RECTANGLE), [(2, 0.05)], max_order=1)
    plan = changed(plan, radio={"snr_at_1m_db": 45}, diffuse={"power": 1e-7})
    analysis = analyse(plan, synthetic_survey(plan, (7, 2), 30))
    direct = analysis.paths[0]
    assert any("direct path of A1 has no SINR" in note for note in analysis.notes)
    assert (direct.status, direct.remark) == ("overlap", "Overlaps too much with W1")


def test_noise_alone_gives_no_diffuse_power():
    plan = changed(TRUE, diffuse={"power": 0.0})
    fit = analyse(GUESS, synthetic_survey(plan, AT, 40)).profile
    assert fit.diffuse.power == 0
    assert fit.noise == pytest.approx(1, rel=0.05)


def test_short_records_give_no_profile():
    def cropped(record):
        start_ns = record.start_ns + 50 * record.step_ns
        return replace(record, samples=record.samples[50:80], start_ns=start_ns)

    analysis = analyse(TRUE, edited(cropped, 30))
    assert analysis.profile is None
    assert analysis.paths[0].status == "estimated"
    assert analysis.paths[-1].status == "not-recorded"


def test_records_that_miss_the_signal_give_nothing():
    analysis = analyse(TRUE, edited(lambda record: replace(record, start_ns=5000.0), 12))
    assert {path.status for path in analysis.paths} == {"not-recorded"}


def test_records_with_no_direct_path_and_no_time_base_are_left_out():
    hidden = edited(lambda record: replace(record, position=(1, 3.5), start_ns=None), 3)
    analysis = analyse(TRUE, hidden)
    assert not analysis.paths
    assert any("3 of 3 records were left out" in note for note in analysis.notes)


def test_anchors_are_found_by_name_or_position():
    for given_as in ({"anchor": "a1"}, {"anchor": "", "anchor_xy": (10.03, 7.0)}):
        analysis = analyse(TRUE, edited(functools.partial(replace, **given_as), 2))
        assert analysis.paths[0].anchor == "A1"
    with pytest.raises(InputError, match=r'record 1: the plan has no anchor "A11"\. Did you mean'):
        analyse(TRUE, edited(lambda record: replace(record, anchor="A11"), 2))


@given(st.floats(0.01, 1e4))
def test_the_moment_formula_inverts_the_rice_distribution(sinr):
    assert sinr_of((2 * sinr + 1) / (sinr + 1) ** 2) == pytest.approx(sinr, rel=1e-6)


def test_the_confidence_interval_covers_the_truth():
    random, covered = np.random.default_rng(0), 0
    for _ in range(400):
        powers = abs(math.sqrt(20) + random.normal(size=(100, 2)) @ [1, 1j]) ** 2
        _, low_db, high_db = moments_of(powers, np.zeros(100), range(100)).sinr_db()
        covered += low_db < 10 < high_db
    assert 0.91 < covered / 400 < 0.98


def test_repeated_records_do_not_narrow_the_interval():
    powers = np.random.default_rng(0).gamma(8, size=20)
    once = moments_of(powers, np.zeros(20), range(20))
    often = moments_of(np.repeat(powers, 30), np.zeros(600), np.repeat(range(20), 30))
    assert often.sinr_db() == pytest.approx(once.sinr_db())


def test_distant_places_are_compared_with_their_own_mean():
    positions = np.array([(0.02 * n + 5 * (n % 2), 0) for n in range(20)])
    powers = np.where(positions[:, 0] > 3, 100.0, 1.0)
    assert moments_of(powers, patches_of(positions), range(20)).spread == 0


def test_the_real_recordings_load_and_plot_but_give_no_sinr():
    ends = np.loadtxt(real_file("flat/walls.csv"), delimiter=",", skiprows=1).reshape(-1, 2, 2)
    walls = (Wall(f"W{n}", *map(tuple, pair), "brick") for n, pair in enumerate(ends.tolist()))
    plan = replace(presets.new_plan("dw1000-ch2", "sync", "home"), walls=tuple(walls))
    real = read_survey(real_file("flat/cirs_first30.npz"))
    assert (len(real.records), real.records[0].sample_rate_hz) == (1080, 998.4e6)
    assert (real.records[60].label, real.records[60].position) == ("NDP NLOS", (6.49, 5.4))
    analysis = analyse(plan, replace(real, records=real.records[::6]))
    assert not analysis.sinr_rows
    delays_ns, levels_db = record_plot(analysis, 1).series[0].points.T
    assert abs(delays_ns[levels_db.argmax()]) < 0.5
