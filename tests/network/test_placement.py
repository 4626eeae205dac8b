from dataclasses import replace

import numpy as np
import pytest

from anchorplan.expected.counted_anchors import uncounted_anchors
from anchorplan.jobs import Job
from anchorplan.network.synchronisation import synchronisation_of
from anchorplan.plan.items import Node
from anchorplan.plan.placement import Placement
from anchorplan.plan.settings import Requirement
from anchorplan.planning.placing import best_layout, fewest_anchors, suggest_next
from anchorplan.planning.samples import even_samples
from anchorplan.planning.site_search.trial import Trial
from network_samples import hall, with_network

POINTS = tuple((x, y) for x in range(1, 30, 4) for y in (1, 6, 11))
LISTED = Placement(on_walls=False, on_ceiling=False, points=POINTS)
# Tags are heard over 32 m, but anchors pass their time on over 12 m at most.
SHORT_LINKS = with_network(replace(hall(30, 12, []), placement=LISTED), sync={"range_m": 12.0})
WEST = (Node("A1", (1, 1)), Node("A2", (1, 11)), Node("A3", (9, 1)), Node("A4", (9, 11)))


def test_the_fewest_anchors_keep_time():
    found = fewest_anchors(replace(SHORT_LINKS, requirement=Requirement(1.0, 0.9)))
    assert found.after.passed
    assert synchronisation_of(found.plan).passed


def test_the_next_anchor_stays_within_reach_of_the_others():
    plan = replace(SHORT_LINKS, anchors=WEST)
    assert suggest_next(with_network(plan, sync={"wired": True})).plan.anchors[-1].position[0] > 22
    assert uncounted_anchors(suggest_next(plan).plan) == {}


def test_the_best_layout_keeps_time_identities_and_what_is_mounted():
    mounted = replace(WEST[0], status="mounted", device_id="0x01")
    named = replace(WEST[1], device_id="0x02", notes="spare unit", extra=(("Serial", "7"),))
    plan = best_layout(replace(SHORT_LINKS, anchors=(mounted, named)), 5).plan
    assert synchronisation_of(plan).passed
    assert plan.anchors[0] == mounted
    assert replace(plan.anchors[1], position=named.position) == named
    assert [anchor.device_id for anchor in plan.anchors[2:]] == [""] * 3


def test_a_trial_follows_domains_that_join_and_part():
    east = [Node("", (29, 1)), Node("", (29, 11))]
    samples = even_samples(SHORT_LINKS, 200, False)
    trial = Trial(SHORT_LINKS, samples, list(WEST), Job())
    alone = trial.loss
    trial.choose(east)
    assert (trial.loss, len(trial.strays)) == (pytest.approx(alone), 2)
    undo = trial.change({trial.free_slot(): Node("", (19, 6))})
    assert (np.max(trial.links), trial.strays) == (7, [])
    trial.undo(undo)
    assert (np.max(trial.links), len(trial.strays)) == (4, 2)
