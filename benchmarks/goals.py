"""What a goal or a cut in the lexicon costs an ambiguous grammar."""

from functools import partial

import pydcg
from benchmarks import workloads
from benchmarks.measure import Trial
from benchmarks.row import Row

# Each reads "the man" in place of the pure grammar's rule, so the sentence has as many parses.
LEXICONS = {
    "pure": "np --> [the], [W], { noun(W) }.",
    "a test": "np --> [the], [W], { noun(W) }.  np --> [N], { number(N) }, [W], { noun(W) }.",
    "a text goal": "np --> [the], [W], { downcase_atom(W, Lower), noun(Lower) }.",
    "a cut": "np --> [the], n.  n --> [W], { noun(W) }, !.",
}


def attachment(lexicon: str, scale: float) -> Trial:
    phrases = round(100 * scale)
    rules = (workloads.GRAMMARS / "attachment.pl").read_text(encoding="utf-8")
    grammar = pydcg.loads(f"{rules.replace('np --> [the, man].', lexicon)}\nnoun(man).")
    grammar.parse(workloads.attachment_sentence(0), search="chart").count()
    sentence = workloads.attachment_sentence(phrases)
    return Trial(lambda: grammar.parse(sentence).count(), workloads.catalan(phrases + 1))


ROWS = {
    "goals": Row(
        "100 prepositional phrases with goals in the lexicon, count",
        {name: partial(attachment, lexicon) for name, lexicon in LEXICONS.items()},
        {name: 0.5 for name in LEXICONS if name != "pure"},
        other_scale=0.1,
    )
}
