"""What it costs to let the grammar split a text, beside parsing the right tokens."""

from functools import partial

import pydcg
from benchmarks.measure import Trial
from benchmarks.row import Row

SUBTRACTION = """
e(V) --> n(A), rest(A, V).
rest(A, V) --> [-], n(B), { C is A - B }, rest(C, V).
rest(V, V) --> [].
n(N) --> [N], { number(N) }.
"""


def signs(as_text: bool, scale: float) -> Trial:
    """Each `-3` is one token or two, and only one of all the splittings parses."""
    places, grammar = round(100 * scale), pydcg.loads(SUBTRACTION)
    grammar.parse("8" + " - -3" * 3, "e(V)")
    sentence = "8" + " - -3" * places if as_text else [8, *["-", -3] * places]
    return Trial(lambda: grammar.parse(sentence, "e(V)")[0].bindings["V"], 8 + 3 * places)


ROWS = {
    "splittings": Row(
        "A text with 2^100 splittings",
        {"its tokens, given": partial(signs, False), "prolog": partial(signs, True)},
        {"prolog": None},
    )
}
