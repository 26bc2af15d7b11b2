"""Grammars inside Python programs: the cost of a call to a function, and of rows as facts."""

from functools import partial

import pydcg
from benchmarks.measure import Trial
from benchmarks.row import Row

CALLS = 10_000
FACTS = 100_000
# The cut keeps the search depth first, so that nothing remembers a call's answer.
WORDS = "s --> [W], { known(W) }, !, s.  s --> []."
TRAVEL = "trip(Code) --> [to, City], { airport(City, Code) }.\n"


def calls(in_python: bool, scale: float) -> Trial:
    """Distinct words, each checked once. Ten thousand calls in a second is 100 microseconds for each."""
    words = [f"w{number}" for number in range(round(CALLS * scale))]
    if in_python:
        grammar = pydcg.loads(WORDS, predicates={"known/1": set(words).__contains__})
    else:
        grammar = pydcg.loads(WORDS, predicates={"known/1": words})
    grammar.parse(words[:1])
    return Trial(lambda: bool(grammar.parse(words, timeout=0, search="depth-first")), True)


def airports(as_rows: bool, parser: str, scale: float) -> Trial:
    rows = [(f"city{number}", f"code{number}") for number in range(round(FACTS * scale))]
    text = TRAVEL if as_rows else TRAVEL + "".join(f"airport({city}, {code}).\n" for city, code in rows)
    city, code = rows[-1]

    def run() -> object:
        grammar = pydcg.loads(text, predicates={"airport/2": rows} if as_rows else None)
        return grammar.parse(f"to {city}", "trip(C)", parser, timeout=0, memory=0)[0].bindings

    return Trial(run, {"C": code})


def _rows(parser: str) -> Row:
    contenders = {"as text": partial(airports, False, parser), "as rows": partial(airports, True, parser)}
    return Row(f"100,000 facts on `{parser}`, up to the first parse", dict(contenders), {"as rows": 1})


ROWS = {
    "calls": Row(
        "10,000 calls from `prolog`",
        {"to facts": partial(calls, False), "to Python": partial(calls, True)},
        {"to Python": None},
    ),
    "rows": _rows("prolog"),
    "rows-chart": _rows("chart"),
}
