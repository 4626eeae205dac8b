import json
from dataclasses import replace

import pytest

from anchorplan.cli.entry import main
from anchorplan.plan.file import load, save
from anchorplan.plan.items import Route
from samples import RECTANGLE, changed, plan_of, ring


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    plan = changed(
        plan_of(ring(RECTANGLE), [(1, 1), (9, 2)], max_order=1), radio={"snr_at_1m_db": 45}
    )
    save(replace(plan, routes=(Route("Walk", ((3, 3), (4, 3))),)), "p.plan.json")

    def run(line, code=0):
        command, *rest = line.split()
        assert main([command, "p.plan.json", *rest]) == code
        printed = capsys.readouterr()
        return printed.err if code else json.loads(printed.out) if "--json" in rest else printed.out

    return run


def test_simulate(run, tmp_path):
    result = run("simulate --at 4,4 --trials 20 --seed 3 --search-m 0.5 --json --plot s.svg")
    assert result["peb_m"] == run("probe --at 4,4 --json")[0]["peb_m"]
    assert result["ratio"] == result["rms_m"] / result["peb_m"]
    assert len(result["errors_m"]) == 20
    assert f"ratio {result['ratio']:.2f}" in (tmp_path / "s.svg").read_text(encoding="utf-8")
    assert "±2 m about the truth" in run("simulate --at 4,4 --trials 2")


def test_track(run, tmp_path):
    result = run("track --json --plot t.svg")
    assert (result["bound"], len(result["steps"])) == ("single-shot", 11)
    assert result["steps"][-1]["estimate"] == pytest.approx([4, 3], abs=0.1)
    assert run("track --via 3,3 --via 4,3 --json") == result
    assert "Single-shot PEB" in (tmp_path / "t.svg").read_text(encoding="utf-8")


def test_a_made_up_survey_goes_into_a_plan(run, tmp_path):
    assert run("make-survey --at 4,4 --spots 40 -o s.mat --json")["records"] == 80
    result = run("survey s.mat --json -o new.plan.json --plot s.svg --record 41")
    new, direct = load("new.plan.json"), result["paths"][0]
    assert direct["interval_db"][0] < direct["sinr_db"] < direct["interval_db"][1]
    assert new.sinr_table.rows[0].sinr_db == round(direct["sinr_db"], 2)
    assert new.diffuse.decay_ns == result["diffuse"]["decay_ns"]
    assert "Record 41: from A2" in (tmp_path / "s.svg").read_text(encoding="utf-8")
    assert "A2      LOS" in run("survey s.mat -o new.plan.json --take environment")
    assert load("new.plan.json").sinr_table is None
    assert "no record 99" in run("survey s.mat --plot s.png --record 99", 2)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("simulate --at 4,4 --plot s.gif", "must end in .png"),
        ("track --route walks", 'Did you mean "Walk"'),
        ("survey missing.npz", "Cannot read missing.npz"),
        ("make-survey --at 40,4 -o s.npz", "not on the floor"),
        ("make-survey --at 4,4 --spots 1 -o s.txt", "ends in .npz"),
    ],
)
def test_bad_input(run, line, message):
    assert message in run(line, 2)
