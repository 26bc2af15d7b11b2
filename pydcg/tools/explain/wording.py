"""The lines of an explanation."""

from collections.abc import Iterator
from itertools import groupby, islice

from pydcg.grammar.purity import impurity
from pydcg.notations import read_start
from pydcg.notations.dcg.likely_start import better_start
from pydcg.results.explanation import Constituent
from pydcg.results.parses import Task
from pydcg.tokens.lexicon import lexicon_of
from pydcg.tools.explain.progress import Progress, quote

MOST_UNKNOWN = 5
MOST_WORDS = 8
MOST_CATEGORIES = 5
MOST_CHARACTERS = 10
SAMPLES = 2
NEARLY_ALL = 90
"""Of the 95 printable ASCII characters."""


def unknown(words: dict[str, list[str]]) -> Iterator[str]:
    for word, nearest in list(words.items())[:MOST_UNKNOWN]:
        yield f"unknown word {word!r}" + (f"; did you mean {' or '.join(nearest)}?" if nearest else "")
    if len(words) > MOST_UNKNOWN:
        yield f"and {len(words) - MOST_UNKNOWN} more unknown words"


def unlisted(task: Task, read: Progress) -> Iterator[str]:
    """Where only Prolog knows what the words are, the one that it stopped at may still be a slip."""
    lexicon = lexicon_of(task.program, task.start)
    for token in task.tokens[read.reached : read.reached + 1] if not isinstance(task.words, str) else ():
        if type(token) is str and token not in lexicon.words and (nearest := lexicon.nearest(token)):
            yield f"the grammar does not name {token!r}; did you mean {' or '.join(nearest)}?"


def wrong_start(task: Task) -> Iterator[str]:
    """A file that begins with its lexicon starts, by default, from a word class."""
    program = task.program
    if program.start or not program.rules or task.start is not read_start(program, None):
        return
    if better := better_start(program):
        first, meant = (program.renamed.get(key[0], key[0]) for key in (next(iter(program.rules)), better))
        yield f"the start is {first}, whose rule comes first; did you mean --start {meant}?"


def missed(parser: str) -> str:
    """For a sentence that the grammar allows after all."""
    other = "prolog" if parser == "chart" else "chart"
    return f"the grammar allows this sentence, but the {parser} parser did not find it; try --parser {other}"


def unseen(task: Task) -> list[str]:
    """The last resort: why no place can be given, and what will show it."""
    fault = impurity(task.program, task.start)
    place = f"{fault.position.source.path}:{fault.position.line}: " if fault and fault.position else ""
    why = (
        f"{fault.message}, and the grammar cannot be run again to find the place"
        if fault
        else "no place was found in time"
    )
    return [f"{place}{why}; --trace shows each step"]


def unanalysed(task: Task, parser: str) -> list[str]:
    if not task.tokens:
        return ["the sentence is empty"]
    return [
        f"every word is known, but the {parser} parser joins them into no sentence; --trace shows each step"
    ]


def so_far(task: Task, reached: int, line: int | None) -> str:
    unit = "character" if isinstance(task.words, str) else "word"
    return f"the parse got at least as far as {unit} {reached}" + (f", in line {line}" if line else "")


def guess(pure: bool) -> str:
    left_out = "some of their arguments" if pure else "their cuts and side effects"
    return f"(the place is a guess, from the rules without {left_out})"


def summarised(task: Task, read: Progress) -> Progress:
    """A nonterminal that may begin with many characters is told by its name."""
    if not _in_characters(task, read):
        return read
    many = [
        name
        for name, each in read.expected.items()
        if len({word for word in each if len(word) == 1}) > MOST_CHARACTERS and name[:1] not in "$"
    ]
    rest = {name: each for name, each in read.expected.items() if name not in many}
    return read._replace(expected=rest, classes=(*read.classes, *many))


def _in_characters(task: Task, read: Progress) -> bool:
    return isinstance(task.words, str) and read.lexeme is None


def progress(task: Task, read: Progress, has_caret: bool, has_goal: bool) -> Iterator[str]:
    choices = _characters(read) if _in_characters(task, read) else _words(read)
    names = [_with_samples(name, read.samples.get(name, [])) for name in sorted(set(read.classes))]
    choices += (
        names[:MOST_WORDS]
        + ["others"] * (len(names) > MOST_WORDS)
        + ["the end"] * (read.may_end and read.reached < len(task.tokens))
    )
    if choices or not has_goal:  # else the token is not to blame
        yield _unexpected(task, read) if has_caret else _stopped(task, read)
    if choices:
        listed = f"{', '.join(choices[:-1])} or {choices[-1]}" if choices[1:] else choices[0]
        yield f"expected: {listed}"


def _with_samples(name: str, words: list[str]) -> str:
    return f"{name} (such as {' or '.join(map(_shown, words[:SAMPLES]))})" if words else name


def _unexpected(task: Task, read: Progress) -> str:
    if read.reached == len(task.tokens):
        return "the input ends too soon" if task.tokens else "the input is empty"
    return f"unexpected {read.lexeme or _literal(quote(task, read.reached, read.reached + 1))}"


def _stopped(task: Task, read: Progress) -> str:
    reached, unit = read.reached, "character" if isinstance(task.words, str) else "word"
    if not task.tokens:
        return "the sentence is empty"
    if reached == len(task.tokens):
        return f"every {unit} was read, but the sentence is not complete"
    token = read.lexeme or f'"{quote(task, reached, reached + 1)}"'
    after = f'follow "{quote(task, 0, reached)}"' if reached else "begin the sentence"
    return f"{token} ({unit} {reached + 1}) cannot {after}"


def _literal(text: str) -> str:
    """In quotes, with an escape for what could not be seen."""
    return (
        "'\"'" if text == '"' else '"' + "".join(c if c.isprintable() else repr(c)[1:-1] for c in text) + '"'
    )


def _words(read: Progress) -> list[str]:
    """The words themselves if they are few, and otherwise their largest categories."""
    words = sorted(set().union(*read.expected.values()))
    if len(words) <= MOST_WORDS:
        return list(map(_shown, words))
    categories = [(name, list(dict.fromkeys(each))) for name, each in read.expected.items() if each[1:]]
    choices, told = [], set()
    for name, group in sorted(categories, key=lambda pair: -len(pair[1]))[:MOST_CATEGORIES]:
        samples = [*islice((word for word in group if word.islower() and word not in told), SAMPLES)]
        samples = samples if len(samples) == SAMPLES else group[:SAMPLES]
        listed = ", ".join([*map(_shown, samples), *["..."] * (len(group) > SAMPLES)])
        choices.append(listed if name.startswith("$") else f"{name} ({listed})")
        told.update(group)
    rest = [word for word in words if word not in told]
    room = MOST_WORDS - len(choices) - len(categories[:MOST_CATEGORIES])
    shown = rest if len(rest) <= max(room, 1) else rest[: max(room - 1, 0)]
    return choices + list(map(_shown, shown)) + [f"{len(rest) - len(shown)} other words"] * (shown != rest)


def _shown(word: str) -> str:
    return word if word.isalnum() or word[1:-1].count("(") else f'"{word}"'


def _characters(read: Progress) -> list[str]:
    """Runs of letters and digits become ranges."""
    characters = sorted(each for each in set().union(*read.expected.values()) if len(each) == 1)
    if len(characters) >= NEARLY_ALL:
        return ["another character"]
    choices = []
    for _, pairs in groupby(enumerate(characters), lambda p: (ord(p[1]) - p[0], p[1].isalnum())):
        run = [character for _, character in pairs]
        if len(run) > 2 and run[0].isalnum():
            choices.append(f"{run[0]}-{run[-1]}")
        else:
            choices += [
                "white space" if each.isspace() and " " in characters else _literal(each) for each in run
            ]
    choices += sorted(_literal(each) for each in set().union(*read.expected.values()) if each[1:])
    choices = list(dict.fromkeys(choices))
    return choices if len(choices) <= 2 * MOST_WORDS else [*choices[: 2 * MOST_WORDS], "others"]


def constituents(found: list[Constituent], length: int, approximate: bool) -> Iterator[str]:
    if found:
        more = " ..." if found[-1].span[1] < length - 1 else ""
        pieces = " ".join(f"[{each.label} {each.text}]" for each in found)
        yield f"{'possible phrases' if approximate else 'found'}: {pieces}{more}"
