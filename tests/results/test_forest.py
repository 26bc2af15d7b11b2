import math
from graphlib import CycleError

import pytest

import pydcg
from pydcg.limits import Budget
from pydcg.results.forest import EMPTY, WORD, Forest, bottom_up, count_derivations, ways


def test_a_walk_gives_each_reached_vertex_once_after_its_parts():
    forest = Forest([[(0, 2)], [(1, 0)], [(2, 0)]], [[(EMPTY, WORD)], [(EMPTY, 1)], [(1, 1), (0, 1)]], [0])
    order = bottom_up(forest, Budget())
    assert sorted(order) == [(False, 0), (False, 1), (False, 2), (True, 0), (True, 1)]
    for place, vertex in enumerate(order):
        assert all(part in order[:place] for _, parts in ways(forest, vertex) for part in parts)


def test_a_cycle_is_named_unless_it_is_allowed():
    forest = Forest([[(0, 0)], [(1, 1), (2, 2)]], [[(EMPTY, 1)], [(EMPTY, 1)], [(EMPTY, WORD)]], [0])
    with pytest.raises(CycleError) as caught:
        bottom_up(forest, Budget())
    assert caught.value.args[1] == [(True, 1), (False, 1)]
    assert len(bottom_up(forest, Budget(), cycles=True)) == 5


def test_a_forest_may_grow_as_it_is_walked():
    forest = Forest([[(0, 0)]], [[]], [0])

    def expand(partial):
        if partial == 0:
            forest.partials.append([(EMPTY, WORD)])
            forest.nodes.append([(1, 1)])
            forest.partials[0].append((EMPTY, 1))

    assert bottom_up(forest, Budget(), expand=expand) == [(False, 1), (True, 1), (False, 0), (True, 0)]


@pytest.fixture(params=[1, 2, 7, 60])
def any_depth(request, monkeypatch):
    monkeypatch.setattr("pydcg.results.forest.COUNTING_DEPTH", request.param)


def tower(height, foot):
    """Each node is built from the next in two ways, and the last one from `foot`."""
    children = [*range(1, height), foot]
    nodes = [[(0, level), (1, level)] for level in range(height)]
    return Forest(nodes, [[(EMPTY, child)] for child in children], [0])


@pytest.mark.usefixtures("any_depth")
@pytest.mark.parametrize("height", [1, 59, 60, 61, 62, 3000])
def test_a_forest_of_any_depth_is_counted(height):
    assert count_derivations(tower(height, WORD), Budget()).nodes[0] == 2**height


@pytest.mark.usefixtures("any_depth")
@pytest.mark.parametrize(("height", "foot"), [(1, 0), (60, 0), (61, 0), (500, 0), (500, 250), (500, 499)])
def test_a_cycle_of_any_length_has_no_count(height, foot):
    assert count_derivations(tower(height, foot), Budget()) is None


@pytest.mark.usefixtures("any_depth")
def test_shared_parts_are_not_taken_for_cycles():
    result = pydcg.loads("s --> s, s ; [a].").parse(["a"] * 25, parser="chart")
    assert result.count() == math.comb(48, 24) // 25
