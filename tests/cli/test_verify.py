"""`anchorplan verify`."""

import json

import numpy as np
import pypdf
import pytest

import acceptance_samples as samples
from anchorplan.cli import main
from anchorplan.formats.logs.points import write_points
from anchorplan.plan.file import save


@pytest.fixture
def verify(tmp_path, capsys, monkeypatch):
    random = np.random.default_rng(0)
    plan = samples.with_random_points(samples.hall(), 8, random)
    text = samples.plain_log(plan, samples.simulated(plan, random))
    monkeypatch.chdir(tmp_path)
    save(samples.hall(), "hall.plan.json")
    write_points("points.csv", plan)

    def run(*options, change=str):
        (tmp_path / "log.csv").write_text(change(text))
        code = main(["verify", "hall.plan.json", "log.csv", "--points", "points.csv", *options])
        return code, "".join(capsys.readouterr())

    return run


def test_a_good_installation_passes_and_gets_a_report(verify):
    code, output = verify("--json", "-o", "report.pdf")
    found = json.loads(output)
    assert (code, found["fixes"], found["passed"], found["findings"]) == (0, 80, True, [])
    assert 0.02 < found["ce50_m"] < found["ce95_m"] < 0.2
    assert found["areas"][0]["ce95_m"]["high"] is None
    first = pypdf.PdfReader("report.pdf").pages[0].extract_text()
    assert "Passed, but too few points" in first and "Signature" in first


def test_a_swap_fails_is_named_and_can_be_matched_away(verify):
    def swapped(text):
        return text.replace("A1", "A0").replace("A3", "A1").replace("A0", "A3")

    code, output = verify(change=swapped)
    assert code == 1 and "Anchors swapped: The ranges of A1 and A3" in output
    assert verify("--match", "A1=A3", "--match", "A3=A1", change=swapped)[0] == 0


def test_a_wrong_unit_can_be_overruled(verify):
    code, output = verify(change=lambda text: text.replace("range_m", "range_cm"))
    assert code == 1 and "100 times too small" in output
    assert verify("--units", "m", change=lambda text: text.replace("range_m", "range_cm"))[0] == 0


@pytest.mark.parametrize(
    ("old", "new", "message"), [("A", "Z", "No anchor"), ("P", "Q", "No test point")]
)
def test_a_log_of_another_site_is_refused(verify, old, new, message):
    code, output = verify(change=lambda text: text.replace(old, new))
    assert code == 2 and message in output and f'"{new}1"' in output
