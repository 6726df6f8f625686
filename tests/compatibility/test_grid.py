"""No size grows, no capacity shrinks, and no seeded simulation moves. The grid was recorded at commit f4d16da."""

import json
from pathlib import Path

import numpy as np
import pytest

import rcore_exact as rc

GRID = json.loads((Path(__file__).parent / "grid.json").read_text("utf-8"))
# NumPy may change what a seed gives.
RECORDED_UNDER = "2.4."


@pytest.mark.slow
@pytest.mark.parametrize("call, figure, recorded", GRID, ids=[call for call, _, _ in GRID])
def test_an_answer_is_no_worse_than_it_was(call, figure, recorded):
    result = eval(f"rc.{call}", {"rc": rc})
    if figure != "hits" and result.proved_sufficient:
        assert result.cells <= recorded if figure == "cells" else result.items >= recorded
    elif not np.__version__.startswith(RECORDED_UNDER):
        pytest.skip("it was simulated under another version of NumPy")
    else:
        assert getattr(getattr(result, "simulation", result), figure) == recorded
