"""What one clause of a file is: a rule, a plain clause, or something that is left for Prolog to translate."""

from pydcg.errors import Diagnostic, GrammarError
from pydcg.grammar.rules import Clause, Item
from pydcg.notations.dcg.arrows import depends_on_file, has_dots
from pydcg.notations.dcg.bodies import RuleReader
from pydcg.notations.dcg.modules import SourceModule
from pydcg.terms.model import Compound, chain, operands, subterms
from pydcg.terms.reader import ReadTerm
from pydcg.terms.syntax import Syntax
from pydcg.terms.writer import writeq


def item_for(clause: ReadTerm, module: SourceModule, syntax: Syntax, certain: bool) -> Item | ReadTerm:
    """A clause is `certain` unless it stands under an `:- if` that only Prolog can decide."""
    term, reader = clause.term, RuleReader(syntax, clause)
    if clause.uses_dicts:
        _refuse_dotted_atoms(clause)
        module.rewritings.append(Diagnostic(clause.position, "this clause uses dicts"))
    if not (isinstance(term, Compound) and term.name in ("-->", "--->") and len(term.args) == 2):
        return reader.plain_clause(term)
    match operands(term.args[0], ",")[0]:
        case Compound(":", (qualifier, _)) if qualifier != module.name:
            return Clause(term, position=clause.position)  # such as prolog:message//1: Prolog's business
        case Compound(":", (_, head)):
            left = chain([head, *operands(term.args[0], ",")[1:]], ",")
            term = clause.term = Compound(term.name, (left, term.args[1]))
    if certain:
        return clause if depends_on_file(term) else reader.rule(term, extraposition=False)
    if term.name == "--->" or has_dots(term):
        message = "an extraposition rule under an :- if that only Prolog can decide is not supported"
        raise GrammarError(Diagnostic(clause.position, message))
    message = "only Prolog can decide the :- if around this rule, so trees do not show its parts"
    module.warnings.append(Diagnostic(clause.position, message, severity="warning"))
    return Clause(term, position=clause.position)


def _refuse_dotted_atoms(clause: ReadTerm) -> None:
    """`p.m` and `np.vp` are read as looking up a key in a dict, which can only fail on an atom."""
    for part in subterms(clause.term):
        match part:
            case Compound(".", (str(left), _)):
                message = f"a dot with no space after it joins {writeq(left)} to what follows"
                hint = "Quote a word that has a dot in it, and put a space after a full stop."
                raise GrammarError(Diagnostic(clause.argument_position(part, 0), message, hint))
