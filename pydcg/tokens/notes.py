"""Remarks on the tokens of a sentence that parsed."""

from collections.abc import Iterator

from pydcg.tokens.lexicon import lexicon_of
from pydcg.tokens.tokenize import MOST_SUGGESTED, Splitter, Splitting


def token_notes(splitter: Splitter, chosen: Splitting | None) -> Iterator[str]:
    """`chosen` is the splitting that parsed, unless that was the first."""
    lexicon, unlisted = lexicon_of(splitter.program, splitter.start), splitter.unlisted()
    guessed_words = splitter.mode == "auto" and isinstance(splitter.sentence, str) and lexicon.longest < 2
    if not (unlisted.guesser or guessed_words):
        return
    tokens, words, _ = chosen or splitter.first()
    if guessed_words and len(tokens) == 1 and len(word := str(words[0])) > 1:
        if isinstance(tokens[0], str) or (isinstance(tokens[0], int | float) and not lexicon.takes_numbers):
            yield f'the grammar has no words, so "{word}" was one token; --tokens chars reads its characters'
    doubtful = (str(word) for token, word in zip(tokens, words, strict=True) if unlisted.is_doubtful(token))
    for word in list(dict.fromkeys(doubtful))[:MOST_SUGGESTED]:
        nearest = "".join(f'; did you mean "{each}"?' for each in lexicon.nearest(word, 1))
        yield f'guessed "{word}" from its ending{nearest}'
