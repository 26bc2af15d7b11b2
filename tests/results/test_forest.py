from graphlib import CycleError

import pytest

from pydcg.limits import Budget
from pydcg.results.forest import EMPTY, WORD, Forest, bottom_up, ways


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
