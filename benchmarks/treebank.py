"""The best parse under a PCFG read off a treebank, whose words are part-of-speech tags."""

import json
from functools import partial

import pydcg
from benchmarks import workloads
from benchmarks.measure import Trial
from benchmarks.row import Row, both

SHORT_BEST = "1.671027e-23"
"""The probability that NLTK's Viterbi parser gives the short sentence."""


def _read(name: str) -> str:
    folder = workloads.data_folder()
    assert folder
    return (folder / "grammars" / name).read_text("utf-8")


def _text() -> str:
    """The grammar in NLTK's notation, its labels numbered, since NLTK cannot read Penn's from text."""
    names: dict[str, str] = {}

    def label(name: str) -> str:
        return names.setdefault(name, f"N{len(names)}")

    return "\n".join(
        f"{label(mother)} -> {' '.join(map(json.dumps if words else label, daughters))} [{probability:.20f}]"
        for mother, daughters, words, probability in json.loads(_read("treebank_rules.json"))
    )


def _sentence(length: int) -> list[str]:
    """The first sentence that is long enough, cut to the length, with its last tag kept."""
    tags = next(
        tags for tags in map(str.split, _read("treebank_tags.txt").splitlines()) if len(tags) >= length
    )
    return [*tags[: length - 1], tags[-1]]


def _loaded(parser: str) -> pydcg.Grammar:
    grammar = pydcg.loads(_text(), "pcfg")
    grammar.parse(_sentence(1), parser=parser)
    return grammar


def viterbi(_scale: float) -> Trial:
    from nltk import PCFG, ViterbiParser

    parser, tags = ViterbiParser(PCFG.fromstring(_text()), max_time=None), _sentence(15)
    return Trial(lambda: f"{next(parser.parse(tags)).prob():.6e}", SHORT_BEST)


def short_best(parser: str, _scale: float) -> Trial:
    grammar, tags = _loaded(parser), _sentence(15)
    return Trial(lambda: f"{grammar.parse(tags, parser=parser)[0].probability:.6e}", SHORT_BEST)


def long_count(parser: str, _scale: float) -> Trial:
    """Unary cycles make the count infinite."""
    grammar, tags = _loaded(parser), _sentence(40)
    return Trial(lambda: grammar.parse(tags, parser=parser).count(), float("inf"))


def long_best(parser: str, _scale: float) -> Trial:
    grammar, tags = _loaded(parser), _sentence(40)
    return Trial(lambda: grammar.parse(tags, parser=parser)[0].tree.leaves(), tags)


ROWS = {
    "viterbi": Row(
        "Treebank PCFG, best parse of 15 tags",
        {"NLTK `ViterbiParser`": viterbi, **both(short_best)},
        {"prolog": 25, "chart": 100},
        other_scale=0,
        needs_data=True,
        slow_peer=True,
    ),
    **{
        f"best-{parser}": Row(
            f"Treebank PCFG, 40 tags on `{parser}`",
            {"`count()`": partial(long_count, parser), "best parse": partial(long_best, parser)},
            {"best parse": 0.5},
            other_scale=0,
            needs_data=True,
        )
        for parser in ("prolog", "chart")
    },
}
