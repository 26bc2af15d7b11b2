import math

import pydcg
from pydcg.grammar.flatten import as_pure
from pydcg.grammar.tables.lookahead import bits_of
from pydcg.notations import read_start
from pydcg.parsers.textbook.cfg import CFG
from pydcg.parsers.textbook.labels import Labels

# Grammar 4.28 of Aho, Lam, Sethi and Ullman's Compilers, with `id` as a part of speech.
EXPRESSIONS = """
e --> t, e1.   e1 --> [plus], t, e1 ; [].
t --> f, t1.   t1 --> [times], f, t1 ; [].
f --> [open], e, [close] ; id.   id --> [x] ; [y].
"""


def cfg_of(rules):
    program = pydcg.loads(rules).program
    return CFG(as_pure(program, read_start(program, None)))


def by_phrase(cfg, value):
    label = Labels(cfg).symbol
    return {label(phrase): value(phrase) for phrase in list(cfg.rules_for)[1:]}


def spelled(cfg, mask):
    return " ".join(sorted(map(Labels(cfg).symbol, bits_of(mask))))


def test_first_sets():
    cfg = cfg_of(EXPRESSIONS)
    first = by_phrase(cfg, lambda phrase: spelled(cfg, cfg.first([phrase])))
    assert first == {"e": "[open] id", "t": "[open] id", "f": "[open] id", "e1": "[plus]", "t1": "[times]"}


def test_follow_sets():
    cfg = cfg_of(EXPRESSIONS)
    assert by_phrase(cfg, lambda phrase: spelled(cfg, cfg.follow[phrase])) == {
        "e": "$ [close]",
        "e1": "$ [close]",
        "t": "$ [close] [plus]",
        "t1": "$ [close] [plus]",
        "f": "$ [close] [plus] [times]",
    }


def test_shortest_yields():
    cfg = cfg_of("s --> e, [a], [b] ; endless. e --> [] ; [c], e. endless --> [d], endless.")
    assert by_phrase(cfg, cfg.shortest.__getitem__) == {"s": 2, "e": 0, "endless": math.inf}
