import json

import numpy as np
import pytest

from anchorplan.bound.point import probe
from anchorplan.plan.file import load
from samples import REFERENCE

CASES = sorted(path.name.removesuffix(".plan.json") for path in REFERENCE.glob("*.plan.json"))


@pytest.mark.parametrize("case", CASES)
def test_reference_values_hold(case):
    plan = load(REFERENCE / f"{case}.plan.json")
    expected = json.loads((REFERENCE / f"{case}.expected.json").read_text())
    tolerance = expected["tolerance"]
    for point in expected["points"]:
        bound = probe(plan, point["at"])
        assert bound.peb_m == pytest.approx(point["peb_m"] or np.inf, rel=tolerance)
        assert bound.path_count == point.get("path_count", bound.path_count)
        if point.get("covariance_m2"):
            margin = 2 * tolerance * bound.peb_m**2
            np.testing.assert_allclose(bound.covariance_m2, point["covariance_m2"], atol=margin)
        found = {path.key: path for path in bound.paths}
        for path in point.get("paths", []):
            ours = found[path["source"], tuple(path["walls"])]
            assert ours.length_m == pytest.approx(path["length_m"], rel=1e-5)
            assert ours.sinr_db == pytest.approx(path["sinr_db"], abs=1e-3)
            assert ours.extension_db == pytest.approx(path["extension_db"], abs=1e-3)
