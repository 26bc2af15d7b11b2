"""Remarks on the tokens of a sentence that parsed."""

from collections.abc import Iterator

from pydcg.terms.model import Term
from pydcg.tokens.lexicon import Lexicon, lexicon_of
from pydcg.tokens.tokenize import MOST_SUGGESTED, Splitter, Splitting


def token_notes(splitter: Splitter, chosen: Splitting | None) -> Iterator[str]:
    """`chosen` is the splitting that parsed, unless that was the first."""
    lexicon, unlisted = lexicon_of(splitter.program, splitter.start), splitter.unlisted()
    wordless = splitter.mode == "auto" and isinstance(splitter.sentence, str) and lexicon.longest < 2
    if not (unlisted.guesser or wordless):
        return
    tokens, words, _ = chosen or splitter.first()
    if wordless and len(tokens) == 1 and _may_be_characters(tokens[0], words[0], lexicon):
        yield f'the grammar has no words, so "{words[0]}" was one token; --tokens chars reads its characters'
    doubtful = (str(word) for token, word in zip(tokens, words, strict=True) if unlisted.is_doubtful(token))
    for word in list(dict.fromkeys(doubtful))[:MOST_SUGGESTED]:
        nearest = "".join(f'; did you mean "{each}"?' for each in lexicon.nearest(word, 1))
        yield f'guessed "{word}" from its ending{nearest}'


def _may_be_characters(token: Term, word: Term, lexicon: Lexicon) -> bool:
    """A name or a number that the grammar asked for was rightly one token."""
    unasked = isinstance(token, str) or (isinstance(token, int | float) and not lexicon.takes_numbers)
    return unasked and len(str(word)) > 1
