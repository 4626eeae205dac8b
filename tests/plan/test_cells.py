import math

import pytest

from anchorplan.errors import InputError
from anchorplan.plan.cells import cells_of
from samples import RECTANGLE, plan_of, ring


@pytest.mark.parametrize("step_m", [-1, math.nan, math.inf])
def test_a_step_that_is_no_length_is_named_as_such(step_m):
    with pytest.raises(InputError, match="must be a length above 0"):
        cells_of(plan_of(ring(RECTANGLE)), step_m)
