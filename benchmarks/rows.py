"""The table of benchmarks: each row's peer, our contenders and their targets."""

from collections.abc import Callable
from functools import partial

from benchmarks import documents, goals, ours, peers, predicates, tokens, treebank, workloads
from benchmarks.row import Contender, Row, both
from benchmarks.workloads import Corpus


def _counting(title: str, make: Callable[[], Corpus], peer: str, prolog: float, chart: float) -> Row:
    contenders = {peer: partial(peers.nltk_charts, make), **both(ours.corpus_counts, make)}
    return Row(title, contenders, {"prolog": prolog, "chart": chart}, needs_data=True, slow_peer=True)


def _loading(title: str, make: Callable[[int], Corpus], size: int) -> Row:
    def cfg(scale: float) -> Corpus:
        return make(round(size * scale))

    contenders: dict[str, Contender] = {"NLTK `CFG.fromstring`": partial(peers.nltk_loading, cfg)}
    contenders |= both(ours.loading, cfg)
    as_dcg = both(ours.loading, lambda scale: workloads.as_dcg(cfg(scale)))
    contenders |= {f"{parser}, as a DCG": contender for parser, contender in as_dcg.items()}
    return Row(title, contenders, {"prolog": 0.5, "chart": 1, "prolog, as a DCG": 0.5, "chart, as a DCG": 1})


LEFT_CORNER = "NLTK `LeftCornerChartParser`"
UNTARGETED: dict[str, float | None] = {"prolog": None, "chart": None}
SMALL = (str(workloads.GRAMMARS / "attachment.pl"), workloads.attachment_sentence(1))

ROWS = {
    "atis": _counting("ATIS, 98 sentences, count", workloads.atis, LEFT_CORNER, 25, 100),
    "commandtalk": _counting("CommandTalk, 81 sentences, count", workloads.commandtalk, LEFT_CORNER, 12, 70),
    "alvey": _counting(
        "Alvey, every tenth sentence, count",
        partial(workloads.alvey, 10),
        "NLTK `FeatureChartParser`",
        100,
        30,
    ),
    "alvey-all": Row(
        "Alvey, all 229 sentences, count", both(ours.corpus_counts, workloads.alvey), UNTARGETED, 0, True
    ),
    "attachment": Row(
        "100 prepositional phrases, count",
        {"Lark Earley forest": peers.lark_forest, **both(ours.attachment)},
        {"prolog": 1, "chart": 4},
        other_scale=0.1,
    ),
    "trees": Row(
        "2,000 trees of 100 nodes",
        {
            "plain pyswip": peers.pyswip_trees,
            **both(ours.trees, "s(T)"),
            "prolog, procedural": partial(ours.trees, "s(T), { nonvar(T) }", "prolog"),
        },
        {"prolog": 5, "chart": None, "prolog, procedural": 5},
        slow_peer=True,
    ),
    "long": Row(
        "100,000 tokens, deterministic, count",
        {"`phrase/2` in swipl": peers.swipl_phrase, **both(ours.long_input)},
        {"prolog": 0.5, "chart": None},
    ),
    "process": Row(
        "Whole process, one sentence",
        {"NLTK script": peers.nltk_process, **both(ours.whole_process, *SMALL)},
        {"prolog": 1, "chart": 1},
        other_scale=0,
    ),
    "rules": _loading("30,000 rules, up to the first parse", workloads.many_rules, 30_000),
    "lexicon": _loading("50,000 words, up to the first parse", workloads.many_words, 50_000),
    "jobs": Row(
        "600 ambiguous sentences, count",
        {"`jobs=1`": partial(ours.in_parallel, 1), "`jobs=2`": partial(ours.in_parallel, 2)},
        {"`jobs=2`": 1.7},
    ),
    "english": Row("`english`, median BLiMP sentence", both(ours.english), UNTARGETED, 0, needs_data=True),
    "english-cold": Row(
        "`english`, whole process", both(ours.whole_process, "english", "Who did Kim see?"), UNTARGETED, 0
    ),
    **treebank.ROWS,
    **goals.ROWS,
    **predicates.ROWS,
    **documents.ROWS,
    **tokens.ROWS,
}
