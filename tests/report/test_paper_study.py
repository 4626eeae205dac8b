import math
import re

import pytest

from anchorplan.jobs import Job
from anchorplan.report.study.cases import Case, solve_cases
from anchorplan.report.study.results import results_text
from anchorplan.storage import MANUAL

# Median and 90th percentile in cm, and percent under 10 cm, from an independent implementation
# at 500 random points of the stand-in room.
SAMPLED = {
    Case(1, pulse_ns=0.5, overlap=False): (2.3, 3.3, 100),
    Case(1, overlap=False): (5.2, 7.5, 96),
    Case(1, pulse_ns=2.0, overlap=False): (11.9, 17.8, 28),
    Case(1, pulse_ns=0.5): (2.5, 4.2, 99),
    Case(1): (6.2, 12.0, 84),
    Case(1, pulse_ns=2.0): (16.9, 44.8, 12),
    Case(): (3.0, 5.4, 98),
    Case(mode="nsync"): (3.7, 6.2, 97),
    Case(mode="nsync-async"): (4.6, 6.9, 97),
    Case(order=1): (3.3, 5.7, 99),
    Case(line_of_sight=False): (4.3, 5.7, 99),
    Case(part="monostatic", order=1): (2.1, 3.1, 98),
    Case(part="cooperative", order=1): (2.8, 4.4, 100),
    Case(part="total", order=1): (1.4, 2.0, 100),
    Case(part="monostatic"): (2.3, 7.0, 95),
    Case(part="cooperative"): (2.5, 4.2, 99),
    Case(part="total"): (1.4, 2.4, 100),
}
POINTS = 500
# No multiple of the room's lengths, so that cells do not gather on its lines of symmetry.
STEP_M = 0.0837


@pytest.fixture(scope="module")
def maps():
    return solve_cases(STEP_M, Job())


def sampling_error(share):
    """Three standard deviations of a share that is counted over the points."""
    return 3 * math.sqrt(share * (1 - share) / POINTS)


@pytest.mark.parametrize("case", SAMPLED, ids=lambda case: case.name)
def test_the_grid_agrees_with_the_sampled_results(maps, case):
    spread, (median_cm, high_cm, percent) = maps[case].distribution, SAMPLED[case]
    for share, printed_cm in ((0.5, median_cm), (0.9, high_cm)):
        low_m, high_m = (
            spread.percentile(100 * (share + s * sampling_error(share))) for s in (-1, 1)
        )
        assert low_m * 100 - 0.05 <= printed_cm <= high_m * 100 + 0.05
    under = spread.share_under(0.1)
    assert abs(under - percent / 100) <= sampling_error(min(under, percent / 100)) + 0.005


def test_the_manual_lists_every_claim_and_case_with_todays_medians(maps):
    def rows(text):
        cells = (line.strip("| ").split(" | ") for line in re.findall(r"^\|.*", text, re.M))
        return {row[0]: row[1:] for row in cells}

    page, found = rows((MANUAL / "paper-study.md").read_text("utf-8")), rows(results_text(maps))
    assert set(found) - {case.name for case in maps} <= set(page)
    for case in maps:
        # The page has a column for each pulse duration.
        pulse = re.search(r", ([\d.]+) ns", case.name)
        cells = page[case.name.replace(pulse[0], "")]
        cell = cells[("0.5", "1", "2").index(pulse[1])] if len(cells) > 1 else cells[0]
        assert float(cell.split(",")[0]) == pytest.approx(float(found[case.name][0]), rel=0.03)
    assert found["Fixed anchors beat resting agents in their place"][1] == "does not hold"
    assert found["The same, with each link counted once"][1] == "holds"
