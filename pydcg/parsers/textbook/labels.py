"""Symbols, categories and rules as traces and tables write them. Words are in brackets, as in a DCG."""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property

from pydcg.grammar.extraposition import WORD_HELPER, known_fillers
from pydcg.grammar.productions import START, UNIT, dotted_rule
from pydcg.parsers.goals import as_written
from pydcg.parsers.textbook.cfg import CFG, END, BareRule, Kind
from pydcg.results.builder import is_hidden
from pydcg.terms.features.one_line import category_text
from pydcg.terms.model import Key, Term, Var, args_of, key_of
from pydcg.terms.writer import writeq

LONGEST_QUOTE = 12
LONGEST_CHOICE = 4


class Labels:
    def __init__(self, cfg: CFG, words: Sequence[Term] = ()) -> None:
        self._cfg = cfg
        self._grammar = cfg.grammar
        self._program = cfg.grammar.program
        self._words = words

    def words(self, start: int, end: int | None = None) -> str:
        """A stretch of the input, with the middle of a long one left out."""
        end = len(self._words) if end is None else end
        if end - start > LONGEST_QUOTE:
            return f"{self.words(start, start + LONGEST_QUOTE - 3)} ... {self.words(end - 2, end)}"
        return " ".join(map(str, self._words[start:end]))

    def place(self, position: int) -> str:
        if position == len(self._words):
            return "at the end of the sentence"
        return f'at word {position + 1}, "{self._words[position]}"'

    def symbol(self, symbol: int) -> str:
        term = self._cfg.terms[symbol]
        if symbol == END:
            return "$"
        if self._cfg.kinds[symbol] is Kind.WORD:
            return f"[{self._write(term, {})}]"
        if self.is_helper(term):
            return self._helper(term)
        name, arity = key_of(self._grammar.category(term))
        return self._category_text(name, {}) + f"//{arity}" * (self._arities[name] > 1)

    def is_helper(self, category: Term) -> bool:
        """Whether the nonterminal is one of pydcg's own."""
        return key_of(category)[0][:1] == "$" and is_hidden(self._program, self._grammar.category(category))

    @cached_property
    def _arities(self) -> Counter[str]:
        return Counter(name for name, _ in self._grammar.alternatives)

    def _helper(self, term: Term) -> str:
        key: Key = key_of(term)
        if key[0] == START:
            return "γ"
        if key[0].startswith(WORD_HELPER):
            return f"word({self._write(args_of(term)[0], {})})"
        bodies = [self.body(number) for number in self._grammar.alternatives.get(key, ())]
        shown = bodies if len(bodies) <= LONGEST_CHOICE else [*bodies[: LONGEST_CHOICE - 1], "..."]
        return f"({' | '.join(shown)})" if bodies else "fail"

    def category(self, term: Term, variables: dict[Var, str] | None = None) -> str:
        """A nonterminal with its arguments and, after a slash, the fillers known to be waiting."""
        if self.is_helper(term):
            return self._helper(term)
        variables = {} if variables is None else variables
        text = self._category_text(self._grammar.category(term), variables)
        for _, filler in known_fillers(args_of(term)[-2]) if key_of(term) in self._grammar.threaded else ():
            text += "" if isinstance(filler, Var) else f"/{self._category_text(filler, variables)}"
        return text

    def _category_text(self, category: Term, variables: dict[Var, str]) -> str:
        shown = self._program.decode(category)
        return category_text(shown, lambda part: self._write(part, variables))

    def _write(self, term: Term, variables: dict[Var, str]) -> str:
        return writeq(term, self._program.syntax, names=variables, priority=999)

    def rule(self, rule: BareRule, dot: int | None = None) -> str:
        return dotted_rule(self.symbol(rule.head), map(self.symbol, rule.body), dot)

    def parts(self, production: int) -> list[str]:
        """Each symbol and goal of a production, without arguments."""
        body = self._grammar.productions[production].body
        return [
            self._goal(part.term) if symbol is None else self.symbol(symbol)
            for part, symbol in zip(body, self._cfg.bodies[production], strict=True)
        ]

    def _goal(self, goal: Term) -> str:
        text = self._write(as_written(self._grammar, goal), {}) if key_of(goal) == UNIT else key_of(goal)[0]
        return f"{{{text}}}"

    def body(self, production: int) -> str:
        return " ".join(self.parts(production)) or (
            "gap" if self._grammar.productions[production].gap else "ε"
        )

    def production(self, production: int) -> str:
        head = self._cfg.heads[production]
        return dotted_rule(self.symbol(head), [self.body(production)])

    def dotted(self, production: int, dot: int, terms: Sequence[Term]) -> str:
        """A rule in progress. `terms` are its head and what follows the dot, with their arguments."""
        variables: dict[Var, str] = {}
        head = self.category(terms[0], variables)
        ahead = self._ahead(self._cfg.bodies[production][dot:], terms[1:], variables)
        gap = ["gap"] if self._grammar.productions[production].gap else []
        behind = gap + self.parts(production)[:dot]
        return dotted_rule(head, [*behind, *ahead], len(behind))

    def _ahead(
        self, symbols: Sequence[int | None], terms: Sequence[Term], variables: dict[Var, str]
    ) -> Iterable[str]:
        for symbol, term in zip(symbols, terms, strict=True):
            if symbol is None:
                yield f"{{{self._write(as_written(self._grammar, term), variables)}}}"
            elif self._cfg.kinds[symbol] is Kind.WORD:
                yield f"[{self._write(term, variables)}]"
            else:
                yield self.category(term, variables)
