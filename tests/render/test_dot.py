import json
import shutil
import subprocess

import pytest

import pydcg
from pydcg.render.dot import network_dot
from tests.support.formalisms import bundled


def drawn(grammar):
    """What Graphviz makes of the network: the lines of text on each state and each edge."""
    if not shutil.which("dot"):
        pytest.skip("Graphviz is not installed")
    done = subprocess.run(["dot", "-Tjson"], input=network_dot(grammar.program).encode(), capture_output=True)
    graph = json.loads(done.stdout)
    states = [each for each in graph["objects"] if "nodes" not in each]
    return [[op["text"] for op in each["_ldraw_"] if op["op"] == "T"] for each in states + graph["edges"]]


def test_parallel_arcs_share_an_edge_and_keep_their_numbers():
    dot = network_dot(bundled("questions_atn").program)
    assert r'"wh_s" -> "vp" [label="1: PUSH np[case=nom]\n2: VIR np[case=nom]"];' in dot
    assert "HIDE" in dot
    assert "HIDE" not in network_dot(bundled("questions_atn_plain").program)


def test_graphviz_draws_every_state_and_arc():
    network = bundled("questions_atn").program.formalism
    assert sum(map(len, drawn(bundled("questions_atn")))) == len(network.states) + network.size


def test_names_stay_text():
    grammar = pydcg.loads(r"""arc(s, wrd('<b>&lt;'), '"]; \\N'). arc('"]; \\N', pop).""", "atn")
    assert drawn(grammar) == [["s"], ['"]; \\N', "1: POP"], ["1: WRD '<b>&lt;'"]]


def test_only_an_atn_has_a_network():
    with pytest.raises(pydcg.UsageError, match="only an ATN"):
        network_dot(bundled("marcus").program)
