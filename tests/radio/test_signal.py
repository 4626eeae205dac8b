import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

from anchorplan.bound.point import probe
from anchorplan.plan.presets import library_materials
from anchorplan.plan.settings import Diffuse, Radio
from anchorplan.radio.diffuse import Channel, power_delay_profile
from anchorplan.radio.materials import Band, slab
from anchorplan.radio.overlap import overlap_matrix
from anchorplan.radio.pulse import bandwidth_extension, mean_square_bandwidth, power_spectrum, to_db
from anchorplan.radio.whitening import whitening_of
from plain_overlap import plain_peb
from samples import L_SHAPE, changed, plan_of, ring

CHANNEL_5 = Band(6.4896, 0.4992)


def matrix_at(*delays_ns):
    return overlap_matrix(whitening_of(Channel(Radio(), Diffuse()), False), np.array(delays_ns), 1)


@pytest.mark.parametrize(
    ("roll_off", "inr_db", "expected_db"), [(0.6, 15, 3.91), (1, 120, 7.08), (0, 15, 0)]
)
def test_bandwidth_extension(roll_off, inr_db, expected_db):
    extension = bandwidth_extension(Radio(roll_off=roll_off), 10 ** (inr_db / 10))
    assert to_db(extension) == pytest.approx(expected_db, abs=0.005)


@pytest.mark.parametrize("roll_off", [0.1, 0.6, 1])
def test_the_pulse_has_unit_energy_and_the_stated_bandwidth(roll_off):
    radio = Radio(pulse_ns=2, roll_off=roll_off)
    moments = [quad(lambda f, n=n: f**n * power_spectrum(radio, f), -0.5, 0.5)[0] for n in (0, 2)]
    assert moments == pytest.approx([1, mean_square_bandwidth(radio)], rel=1e-6)


def test_the_diffuse_profile_integrates_to_its_power():
    total = quad(lambda delay: 1e6 * power_delay_profile(Diffuse(), delay), 0, 900)[0]
    assert total == pytest.approx(1.16)


@pytest.mark.parametrize(
    ("name", "thickness_m", "loss_db"),
    [("concrete", 0.2, 29.9), ("brick", 0.12, 4.2), ("plasterboard", 0.0125, 0.8)],
)
def test_slab_losses(name, thickness_m, loss_db):
    _, passed = slab(library_materials()[name], thickness_m, CHANNEL_5, np.array(1.0))
    assert -to_db(passed) == pytest.approx(loss_db, abs=0.05)


@given(
    st.sampled_from(list(library_materials())[:-1]),
    st.floats(0.001, 1),
    st.floats(0, 1),
    st.booleans(),
)
def test_a_slab_gives_back_no_more_than_it_gets(name, thickness_m, cosine, level):
    shares = slab(library_materials()[name], thickness_m, CHANNEL_5, np.array(cosine), level)
    assert 0 < sum(shares) <= 1 + 1e-9


def test_a_floor_has_a_brewster_angle_and_a_wall_has_none():
    concrete = library_materials()["concrete"]
    brewster = np.array(math.cos(math.atan(math.sqrt(concrete.permittivity))))
    assert slab(concrete, 0.3, CHANNEL_5, brewster, level=True)[0] < 0.001
    assert slab(concrete, 0.3, CHANNEL_5, brewster)[0] > 0.4


def test_paths_at_equal_delays_lose_all_and_that_is_the_limit():
    alone, equal = matrix_at(10.0)[0, 0], matrix_at(10, 10, 11)
    assert abs(equal[:2]).max() < 1e-12 * alone
    assert equal[2, 2] == pytest.approx(matrix_at(10, 10.0001, 11)[2, 2], rel=1e-3)
    assert equal[2, 2] < 0.9 * matrix_at(10, 11)[1, 1]


@given(st.lists(st.sampled_from([0, 0.5, 3]) | st.floats(0, 4), min_size=1, max_size=30))
def test_clustered_paths_stay_positive_semidefinite_and_gain_nothing(delays_ns):
    matrix = matrix_at(*map(float, delays_ns))
    assert np.linalg.eigvalsh(matrix)[0] > -1e-12
    assert matrix[0, 0] <= matrix_at(float(delays_ns[0]))[0, 0] * (1 + 1e-9)


@pytest.mark.parametrize(
    "radio", [{}, {"pulse_ns": 2, "roll_off": 1}, {"roll_off": 0.3, "snr_at_1m_db": 45}]
)
def test_overlap_against_the_plain_sampled_model(radio):
    plan = changed(plan_of(ring(L_SHAPE), [(10, 7), (2, 1)], path_overlap=True), radio=radio)
    for at in [(6.076, 1.444), (9.725, 5.133), (1.3, 3.1)]:
        bound = probe(plan, at)
        assert bound.peb_m == pytest.approx(plain_peb(plan, bound.paths, 40), rel=1e-3)
