import json
import sys

import pytest

from anchorplan.cli import display, main
from samples import REFERENCE

PLAN = str(REFERENCE / "l-room-order-0.plan.json")


def test_probe_json_is_shaped_like_the_reference(capsys):
    expected = json.loads((REFERENCE / "l-room-order-0.expected.json").read_text())["points"]
    points = [word for point in expected for word in ("--at", "{},{}".format(*point["at"]))]
    assert main(["probe", PLAN, *points, "--at", "-1,-2.5", "--json"]) == 0
    *printed, outside = json.loads(capsys.readouterr().out)
    for ours, theirs in zip(printed, expected, strict=True):
        assert ours["at"] == theirs["at"]
        assert ours["peb_m"] == (theirs["peb_m"] and pytest.approx(theirs["peb_m"], rel=1e-5))
        assert len(ours["paths"]) == theirs["path_count"]
    assert printed[0]["paths"][0].keys() >= expected[0]["paths"][0].keys()
    assert (outside["peb_m"], outside["paths"], outside["on_floor"]) == (None, [], False)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["probe", "nowhere.plan.json", "--at", "1,1"], "Cannot read nowhere.plan.json"),
        (["probe", PLAN, "--at", "1;1"], '"1;1" is not a point'),
        (["probe", PLAN, "--at", "nan,1"], "is not a point"),
        (["probe", PLAN, "--at", "1e30,1"], "is not a point on a plan"),
        (["probe", PLAN], "--at"),
        (["prob", PLAN], 'Did you mean "probe"'),
        (["nowhere.dxf"], 'no file or command "nowhere.dxf"'),
    ],
)
def test_bad_input_exits_2_with_one_line(capsys, arguments, message):
    assert main(arguments) == 2
    printed = capsys.readouterr()
    assert printed.out == ""
    assert message in printed.err
    assert printed.err.count("\n") == 1


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux lacks these libraries")
def test_a_missing_system_library_gets_the_install_line(capsys, monkeypatch):
    monkeypatch.setenv("QT_QPA_PLATFORM", "xcb")
    monkeypatch.setattr(display, "_loads", lambda library: "cursor" not in library)
    assert main([]) == 2
    assert capsys.readouterr().err.endswith("sudo apt-get install libxcb-cursor0\n")
