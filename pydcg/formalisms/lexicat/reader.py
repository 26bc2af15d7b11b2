"""Reads `.lexicat` files: categorial lexicons, described in docs/lexicat.md."""

from pydcg.formalisms.lexicat.model import BACKWARD, CategorialGrammar, atom_names, atoms
from pydcg.formalisms.statements import FormalismFile, Statement, listed, read_lexicon, shown, suggestion
from pydcg.grammar.program import Program, Reading
from pydcg.source import Source
from pydcg.terms.model import CONS, Compound, Term, args_of, key_of
from pydcg.terms.precedence import BLOCK
from pydcg.terms.syntax import Syntax

FORMS = {("start", 1): ":- start(Categories)", ("compose", 1): ":- compose(Names)"}
DEFAULT_GOAL = "s"


def read(*sources: Source, reading: Reading | None = None) -> Program:
    syntax = Syntax()
    syntax.add_operator(400, "yfx", BACKWARD)
    file = FormalismFile(sources, FORMS, reading, syntax)
    lexicon = read_lexicon(file, _category)
    names = atom_names(lexicon)
    trusted = file.sound  # otherwise a name may be missing only because its entry is faulty

    def declared(statement: Statement) -> list[Term]:
        categories = [_category(statement, each) for each in listed(args_of(statement.head)[0])]
        for atom in (atom for category in categories for atom in atoms(category)):
            if trusted and (name := key_of(atom)[0]) not in names:
                raise statement.error(atom, f"no word's category mentions {name}", suggestion(name, names))
        return categories

    goals = [goal for group in file.each(declared, ("start", 1)) for goal in group]
    limits = file.each(declared, ("compose", 1))
    if file.sound and not goals and DEFAULT_GOAL not in names:
        problem = f"no word's category mentions {DEFAULT_GOAL}" if lexicon else "the grammar has no words"
        file.fault(None, problem, f"Write word(Word, Category), and name the goal with {FORMS['start', 1]}.")
    composable = frozenset(key_of(each)[0] for group in limits for each in group) if limits else None
    return file.program(CategorialGrammar(lexicon, tuple(goals or [DEFAULT_GOAL]), composable))


def _category(statement: Statement, term: Term) -> Term:
    for atom in atoms(term):
        if not isinstance(atom, str | Compound) or key_of(atom)[0] in (CONS, BLOCK, "{}", ",", ";", "|"):
            hint = "Write a name in lower case, name(Feature, ...), Result/Argument or Result\\Argument."
            raise statement.error(atom, f"{shown(atom)} is not a category", hint)
    return term
