import pytest

import pydcg
from pydcg.limits import Budget
from pydcg.swipl.module import Module
from pydcg.swipl.process import SHARED


@pytest.fixture
def set_in_prolog():
    """Sets a switch, such as `pydcg_cursors:largest_spare`, in a worker that then ends with the test."""

    def set_switch(name, value):
        module = Module(["pydcg_forest"])
        module.prepare(f"'$wrap_predicate'({name}(Value), test, _, _, Value = {value})")
        assert module.call(name, Budget()) == str(value)

    yield set_switch
    SHARED.stop()


@pytest.fixture
def in_worker():
    """Gives the value of `X` in each solution of a goal that looks into the shared worker."""
    probe = pydcg.loads("t.")
    return lambda goal: [solution["X"] for solution in probe.query(goal)]
