from dataclasses import replace

import pytest

from anchorplan.network.air_time import air_time_of, frame_us, traffic_of
from anchorplan.plan.building.joining import joined
from anchorplan.plan.edits import with_path
from anchorplan.plan.network import Network
from anchorplan.plan.presets import system_presets, with_system
from anchorplan.plan.validation import validate
from building_samples import storey
from network_samples import hall, with_network


@pytest.mark.parametrize(
    ("frame", "expected_us"),
    [
        ((6800, 64, 128, 12), 178.40),
        ((6800, 64, 128, 127), 314.81),
        ((6800, 16, 128, 39), 202.82),
        ((850, 64, 256, 12), 437.88),
        ((110, 64, 1024, 12), 2461.03),
    ],
)
def test_frames_last_as_the_standard_says(frame, expected_us):
    assert frame_us(*frame) == pytest.approx(expected_us, abs=0.005)


def test_a_hundred_blinking_tags():
    traffic = traffic_of(with_network(hall(), tags={"count": 100}))
    assert (traffic.load, traffic.loss) == pytest.approx((0.0178, 0.035), abs=1e-4)
    assert (traffic.most_tags, traffic.most_tags_at_usual_load) == (143, 1008)
    assert traffic.battery_h / 24 == pytest.approx(253, abs=0.5)
    passes = [air_time_of(with_network(hall(), tags={"count": n})).passed for n in (0, 143, 144)]
    assert passes == [None, True, False]


def test_the_slot_of_double_sided_ranging():
    tags = {"count": 700, "anchors_per_fix": 3, "prf_mhz": 16}
    traffic = traffic_of(with_network(hall(mode="sync"), tags=tags))
    assert (round(traffic.slot_us), traffic.most_tags) == (1496, 668)
    assert traffic.loss == pytest.approx(1 - 668.5 / 700, abs=1e-3)


@pytest.mark.parametrize(("rate_hz", "most"), [(10, 15), (0.2, 750)])
def test_pans_carries_150_fixes_a_second(rate_hz, most):
    plan = with_network(with_system(hall(mode="sync"), "pans"), tags={"rate_hz": rate_hz})
    assert traffic_of(plan).most_tags == most
    at_10_hz = traffic_of(with_network(plan, tags={"rate_hz": 10}))
    assert at_10_hz.battery_h == pytest.approx(202.4, abs=0.05)


def test_only_the_tags_in_range_of_one_anchor_share_the_channel():
    plan = with_network(hall(640, 2, [(320, 1)]), tags={"count": 1000})
    assert traffic_of(plan).tags_heard == pytest.approx(100, rel=0.02)
    assert air_time_of(plan).passed
    assert not air_time_of(with_network(plan, tags={"gathered": True})).passed


def test_the_generic_system_gives_the_sources_of_the_defaults():
    assert with_system(hall(), "generic").network == replace(Network(), preset="generic")
    for key in system_presets():
        assert validate(with_system(hall(), key)).network.preset == key


def test_tags_spread_over_the_floors_that_concrete_parts():
    def heard(slab):
        plan = joined([storey(f"Level {n}", 3.3 * n, slab=slab) for n in range(2)])
        return traffic_of(with_path(plan, "network.tags.count", 100)).tags_heard

    assert (heard("concrete"), heard("ceiling board")) == (50, 100)
