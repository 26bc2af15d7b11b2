"""The grammars and sentences of the benchmarks, with answers that come from neither pydcg nor its peers."""

import math
import os
import random
from pathlib import Path
from typing import NamedTuple

GRAMMARS = Path(__file__).with_name("grammars")
# alvey_sentences.txt gives three counts that do not follow from its grammar.
ALVEY_CORRECTIONS = {447: 375, 320: 360}
LAST_ALVEY_CORRECTION = (52, 62)
TREES_SENTENCE = ("the man saw the man" + " with the man" * 13).split()
"""With grammars/trees.pl, its trees have about 100 nodes."""


class Corpus(NamedTuple):
    """A grammar in NLTK's notation, and sentences with their numbers of parses."""

    text: str
    notation: str
    sentences: list[list[str]]
    counts: list[int]

    def scaled(self, scale: float) -> "Corpus":
        return self._replace(sentences=self.sentences * int(scale), counts=self.counts * int(scale))


def data_folder() -> Path | None:
    folder = os.environ.get("PYDCG_DATA")
    return Path(folder) if folder else None


def _published(name: str, notation: str) -> Corpus:
    folder = data_folder()
    assert folder
    lines = (folder / "grammars" / f"{name}_sentences.txt").read_text("latin-1").splitlines()
    pairs = [line.split(":", 1) for line in lines if line[:1].isdigit()]
    text = (folder / "grammars" / f"{name}.{notation}").read_text("latin-1")
    return Corpus(text, notation, [words.split() for _, words in pairs], [int(count) for count, _ in pairs])


def atis() -> Corpus:
    return _published("atis", "cfg")


def commandtalk() -> Corpus:
    return _published("commandtalk", "cfg")


def alvey(every: int = 1) -> Corpus:
    corpus = _published("alvey", "fcfg")
    counts = [ALVEY_CORRECTIONS.get(count, count) for count in corpus.counts]
    wrong, right = LAST_ALVEY_CORRECTION
    counts[len(counts) - 1 - counts[::-1].index(wrong)] = right
    return corpus._replace(sentences=corpus.sentences[::every], counts=counts[::every])


def blimp_sample() -> list[str]:
    """Every 25th acceptable sentence of each paradigm."""
    folder = data_folder()
    assert folder
    files = sorted((folder / "blimp").glob("*.tsv"))
    return [line.split("\t")[0] for file in files for line in file.read_text("utf-8").splitlines()[::25]]


def many_rules(size: int) -> Corpus:
    """`size` phrase rules over a small lexicon, all reachable, and a sentence with one parse."""
    rng = random.Random(0)
    categories = size // 10
    lines = ["S -> 'go' C0"]
    for number in range(size):
        head = number % categories
        others = " ".join(f"C{rng.randrange(categories)}" for _ in range(rng.randint(1, 3)))
        lines.append(
            f"C{head} -> 'w{head}'"
            if number < categories
            else f"C{head} -> C{rng.randrange(min(head, 20) + 1)} {others}"
        )
    return Corpus("\n".join(lines), "cfg", [["go", "w0"]], [1])


def many_words(size: int) -> Corpus:
    lines = ["S -> NP VP", "NP -> Det N", "VP -> V NP", "Det -> 'the'"]
    lines += [f"{'NV'[number % 2]} -> 'w{number}'" for number in range(size)]
    return Corpus("\n".join(lines), "cfg", [["the", "w0", "w1", "the", "w2"]], [1])


def as_dcg(corpus: Corpus) -> Corpus:
    """One of the generated grammars above in our own notation."""
    lines = []
    for line in corpus.text.lower().splitlines():
        head, _, *body = line.split()
        symbols = (f"[{symbol[1:-1]}]" if symbol[0] == "'" else symbol for symbol in body)
        lines.append(f"{head} --> {', '.join(symbols)}.")
    return corpus._replace(text="\n".join(lines), notation="pl")


def attachment_sentence(phrases: int) -> str:
    return "i saw the man" + " with the man" * phrases


def catalan(n: int) -> int:
    return math.comb(2 * n, n) // (n + 1)


def statements(tokens: int) -> str:
    """A text for grammars/statements.pl."""
    return " ".join(["let x be one plus two times x end"] * (tokens // 9))
