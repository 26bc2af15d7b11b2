from pydcg.tokens.lattice import Lattice, TokenArc


def lattice(*arcs, finals):
    by_node = {}
    for node, target, token, cost in arcs:
        by_node.setdefault(node, []).append(TokenArc(target, token, token, (node, target), cost))
    return Lattice(by_node, 0, finals)


def test_each_path_comes_once_and_the_cheapest_first():
    arcs = [(0, 1, "a", 0), (1, 2, "b", 0), (0, 2, "ab", 1), (2, 4, "c", 2), (2, 3, "dead end", 0)]
    found = lattice(*arcs, finals=[2, 4])
    paths = [" ".join(arc.token for arc in path) for path in found.paths()]
    assert (paths, found.count(9), found.count(3)) == (["a b", "ab", "a b c", "ab c"], 4, 3)


def test_a_lattice_may_have_no_path():
    found = lattice((0, 1, "a", 0), finals=[2])
    assert (found.count(9), list(found.paths())) == (0, [])
