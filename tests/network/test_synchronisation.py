import itertools
import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import anchorplan
from anchorplan.cli import main
from anchorplan.expected.counted_anchors import uncounted_anchors
from anchorplan.expected.point import expected_error
from anchorplan.network.synchronisation import synchronisation_of
from anchorplan.plan import edits
from anchorplan.plan.edits import Ref
from anchorplan.plan.file import save
from anchorplan.plan.items import Antenna, Node, Wall, Zone
from anchorplan.plan.presets import with_system
from anchorplan.planning.requirements import assess_plan
from anchorplan.presentation.verdict_text import caution_lines
from anchorplan.radio.link import detection_threshold, link_between
from anchorplan.radio.sync_links import sync_links
from network_samples import SIX, hall, with_anchors, with_box, with_network


def with_cell(material):
    door = Wall("", (6, 4), (7, 4), material, "door")
    return with_anchors(edits.add(with_box(hall(), 5, 4, 9, 8, material), "walls", [door]), (7, 6))


IN_A_CELL = with_cell("metal")
FAR_OFF = hall(130, 12, [*SIX, (115.7, 6)])
ONE_LINK = hall(60, 12, [*SIX[:2], *SIX[3:5], (12, 6), (15, 6), (46, 6)])
TWO_ENDS = hall(60, 12, [(x, y) for x in (1, 10, 50, 59) for y in (1, 11)])


def network(plan, tmp_path, capsys, *flags):
    save(plan, tmp_path / "a.plan.json")
    return main(["network", str(tmp_path / "a.plan.json"), *flags]), capsys.readouterr().out


def warned(plan):
    return {f.text.split()[1]: f.anchors for f in synchronisation_of(plan).findings if not f.fails}


def test_six_anchors_in_a_room_pass_and_the_rest_is_not_judged(tmp_path, capsys):
    code, text = network(hall(), tmp_path, capsys)
    assert code == 0
    assert text.startswith("Pass: synchronisation. Not judged: air time, cables.")
    assert "1 master and 0 relays" in text
    assert "Warning" not in text


@pytest.mark.parametrize("plan", [IN_A_CELL, FAR_OFF, with_anchors(hall(), (116, 6))])
@pytest.mark.parametrize("site", [True, False])
def test_one_more_that_hears_nobody_fails_and_is_named(plan, site, tmp_path, capsys):
    plan = plan if site else replace(plan, site=None)
    code, text = network(plan, tmp_path, capsys, "--json")
    assert (code, json.loads(text)["synchronisation"]["unsynchronised"]) == (1, ["A7"])
    assert "A7" in network(plan, tmp_path, capsys)[1]
    assert list(uncounted_anchors(plan)) == ["A7"] * site


def test_wires_and_two_way_ranging_need_no_links():
    wired = with_network(FAR_OFF, sync={"wired": True})
    two_way = edits.with_path(FAR_OFF, "scenario.mode", "sync")
    assert [synchronisation_of(plan).passed for plan in (wired, two_way)] == [True, None]
    assert uncounted_anchors(wired) == uncounted_anchors(two_way) == {}


def test_an_anchor_without_time_gives_no_fix_and_the_verdict_says_why():
    plan = hall(60, 12, [(1, 1), (1, 11), (10, 6), (50, 6)])
    wired = with_network(plan, sync={"wired": True})
    assert anchorplan.probe(wired, (25, 3)).peb_m < 1
    assert expected_error(wired, (25, 3)).no_fix is None
    assert expected_error(plan, (25, 3)).anchors == ("A1", "A2", "A3")
    assert anchorplan.solve(plan).expected.distribution.no_fix_share == 1
    assert caution_lines(assess_plan(plan)) == ["Not counted, being not synchronised: A4."]


def test_a_fix_uses_one_time_domain():
    plan = edits.with_path(TWO_ENDS, "site.range_m", 25.0)
    assert {clock.domain for clock in synchronisation_of(plan).clocks} == {1, 2}
    assert synchronisation_of(plan).passed
    accuracy = anchorplan.solve(plan)
    wired = anchorplan.solve(with_network(plan, sync={"wired": True}))
    between, *ends = (accuracy.cells.index_of((x, 5)) for x in (30.5, 5, 55))
    assert wired.expected.ce95_m[between] < 5
    assert (accuracy.expected.ce95_m[between], accuracy.expected.links[between]) == (np.inf, 2)
    assert expected_error(plan, (30.5, 5)).no_fix == "too-few-links"
    for end in ends:
        assert accuracy.expected.ce95_m[end] == pytest.approx(wired.expected.ce95_m[end], rel=0.02)
    assert expected_error(plan, (55, 5)).anchors == ("A5", "A6", "A7", "A8")


def test_a_small_domain_fails_unless_it_serves_an_aisle():
    plan = hall(130, 12, [*SIX, (100, 6), (120, 6)])
    assert synchronisation_of(plan).findings[0].anchors == ("A7", "A8")
    assert list(uncounted_anchors(plan)) == ["A7", "A8"]
    aisle = Zone("Aisle", ((101, 5), (119, 5), (119, 7), (101, 7)), "aisle")
    assert synchronisation_of(replace(plan, zones=(aisle,))).passed


def test_masters_and_relays_join_a_long_hall():
    plan = hall(250, 12, [(x, y) for x in range(5, 250, 24) for y in (1, 11)])
    clocks = {clock.anchor.name: clock for clock in synchronisation_of(plan).clocks}
    assert len(clocks) == 22
    assert sum(clock.source is None for clock in clocks.values()) == 1
    assert {"master", "relay", "follower"} == {clock.role for clock in clocks.values()}
    for clock in filter(lambda clock: clock.source, clocks.values()):
        source = clocks[clock.source.name]
        assert (source.role != "follower", source.hops) == (True, clock.hops - 1)
    assert max(clock.hops for clock in clocks.values()) <= 6
    assert list(warned(plan)) == ["than"]


def test_a_single_and_a_blocked_link_are_warned_of():
    assert warned(ONE_LINK) == {"hangs": ("A7",)}
    office = with_cell("plasterboard")
    assert warned(office) == {"comes": ("A7",)}
    assert synchronisation_of(with_system(office, "sewio")).unsynchronised[0].name == "A7"


def test_given_roles_are_kept():
    plan = ONE_LINK
    led = edits.change(plan, [Ref("anchors", "A1")], lambda a: replace(a, role="master"))
    assert synchronisation_of(led).clocks[0].source is None
    mute = edits.change(plan, [Ref("anchors", "A6")], lambda a: replace(a, role="follower"))
    assert list(uncounted_anchors(mute)) == ["A7"]


_BUILDING = with_box(
    with_box(hall(40, 30, []), 5, 5, 20, 20, "brick"), 25, 5, 27, 25, "rack", height_m=2
)
_NODES = st.builds(
    Node,
    st.just(""),
    st.tuples(st.integers(1, 39), st.integers(1, 29)).map(lambda at: (at[0] + 0.31, at[1] + 0.17)),
    st.sampled_from([1.0, 2.9]),
    antenna=st.sampled_from([None, Antenna(40)]),
)


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.lists(_NODES, min_size=3, max_size=5, unique_by=lambda node: node.position))
def test_links_are_those_of_the_point_model_whatever_was_traced_before(nodes):
    sync_links(_BUILDING, tuple(nodes[:0:-1]))
    links = sync_links(_BUILDING, tuple(nodes))
    for (m, first), (n, second) in itertools.permutations(enumerate(nodes), 2):
        arrivals = link_between(_BUILDING, first, second).arrivals
        margin = sum(arrival.snr for arrival in arrivals) / detection_threshold(_BUILDING)
        assert links.margin[m, n] == pytest.approx(margin, rel=1e-4)
        assert links.blocked[m, n] == any(arrival.path.crossings for arrival in arrivals)
