"""Finds the words that no rule takes, where goals and not a list decide what the words are.

    noun --> [W], { atom_concat(Stem, s, W), stem(Stem) }.

The lexicon cannot tell that "dgos" is unknown, but no terminal matches it and passes the goals that follow.
"""

from collections.abc import Iterator

from pydcg.grammar.backbone import backbone_of
from pydcg.grammar.productions import PureGrammar
from pydcg.grammar.resolution import solve
from pydcg.grammar.rules import Goal
from pydcg.limits import Budget
from pydcg.results.parses import Task
from pydcg.terms.model import Term
from pydcg.terms.unify import Bindings, resolve, unify
from pydcg.tokens.lexicon import lexicon_of
from pydcg.tools.deduction.judge import Judge
from pydcg.tools.deduction.open_words import following_goals


def refused_words(task: Task, grammar: PureGrammar, budget: Budget) -> Iterator[tuple[str, list[str]]]:
    """Each with the nearest that the lexicon has."""
    lexicon, backbone = lexicon_of(task.program, task.start), backbone_of(grammar)
    unlisted = {
        token: str(word)
        for token, word in zip(task.tokens, task.words, strict=True)
        if type(token) is str and token not in lexicon.words
    }
    if lexicon.lists_all or not unlisted:
        return
    judge = Judge(grammar, task, trusting=True)
    readers = [
        (production.body[dot].term, following_goals(production.body, dot))
        for production, symbols in zip(grammar.productions, backbone.bodies, strict=True)
        for dot, symbol in enumerate(symbols)
        if symbol in backbone.patterns
    ]
    for token, word in unlisted.items():
        if not any(_takes(grammar, judge, budget, token, *reader) for reader in readers):
            yield word, lexicon.nearest(word)


def _takes(
    grammar: PureGrammar, judge: Judge, budget: Budget, token: Term, terminal: Term, goals: list[Goal]
) -> bool:
    def passes(left: list[Goal], bindings: Bindings) -> bool:
        if not left:
            return True
        goal = resolve(left[0].term, bindings)
        found = solve(grammar, goal, budget) if grammar.is_pure(goal) else judge.instances(goal, False, None)
        return any(unify(goal, each, more := dict(bindings)) and passes(left[1:], more) for each in found)

    bindings: Bindings = {}
    return unify(terminal, token, bindings) and passes(goals, bindings)
