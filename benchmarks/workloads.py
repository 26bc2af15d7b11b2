"""The grammars and sentences of the benchmarks, with answers that come from neither pydcg nor its peers."""

import math
import os
import random
from collections import Counter
from itertools import product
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


def treebank() -> Corpus:
    """A seeded grammar like one read off a treebank: few categories, many flat rules, ambiguous words."""
    rng = random.Random(0)
    phrases, tags = [f"P{n}" for n in range(60)], [f"T{n}" for n in range(120)]
    rules: dict[str, list[tuple[str, ...]]] = {}
    for phrase in phrases:
        symbols = rng.sample(tags, 9) + rng.sample(phrases, 4)
        bodies = (tuple(rng.choices(symbols, k=rng.randint(2, 5))) for _ in range(90))
        rules[phrase] = list(dict.fromkeys(bodies))
    for tag in tags:
        rules[tag] = [(f"w{n}",) for n in rng.sample(range(1500), 25)]
    drawn = (_sample(rules, "P0", rng) for _ in range(5000))
    sentences = [words for words in drawn if 10 <= len(words) <= 25][:100]
    lines = [
        f"{head} -> {' '.join(symbol if symbol in rules else repr(symbol) for symbol in body)}"
        for head, bodies in rules.items()
        for body in bodies
    ]
    return Corpus("\n".join(lines), "cfg", sentences, [_count(rules, words) for words in sentences])


def _sample(rules: dict[str, list[tuple[str, ...]]], start: str, rng: random.Random) -> list[str]:
    words, pending = [], [start]
    while pending and len(words) < 30:
        symbol = pending.pop()
        if symbol in rules:
            pending += rng.choice(rules[symbol])[::-1]
        else:
            words.append(symbol)
    return words


def _count(rules: dict[str, list[tuple[str, ...]]], words: list[str]) -> int:
    """Derivations of P0, by the inside algorithm. Phrase rules have two symbols or more."""
    heads: dict[tuple[str, ...], list[str]] = {}
    for head, bodies in rules.items():
        for body in bodies:
            heads.setdefault(body, []).append(head)
    prefixes = {body[:length] for body in heads for length in range(1, len(body) + 1)}
    whole: dict[tuple[int, int], Counter[str]] = {}
    begun: dict[tuple[int, int], Counter[tuple[str, ...]]] = {}
    for end in range(1, len(words) + 1):
        for start in reversed(range(end)):
            found = Counter[tuple[str, ...]]({(words[start],): 1} if end == start + 1 else {})
            for split in range(start + 1, end):
                for prefix, symbol in product(begun[start, split], whole[split, end]):
                    if (*prefix, symbol) in prefixes:
                        found[*prefix, symbol] += begun[start, split][prefix] * whole[split, end][symbol]
            whole[start, end] = Counter()
            for body, ways in found.items():
                whole[start, end].update(dict.fromkeys(heads.get(body, ()), ways))
            begun[start, end] = found + Counter({(name,): ways for name, ways in whole[start, end].items()})
    return whole[0, len(words)]["P0"]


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
