"""Building and rewriting the Prolog goals that the compiler puts out."""

from collections.abc import Callable, Sequence

from pydcg.compiler.plan import Plan, Variant
from pydcg.terms.model import NIL, Compound, Term, Var, chain, compound, key_of, subterms


def call(name: str, *arguments: Term) -> Term:
    return compound(name, arguments)


def runtime(module: str, name: str, *arguments: Term) -> Term:
    """A call to one of the modules in prolog/."""
    return call(":", f"pydcg_{module}", call(name, *arguments))


def equation(left: Term, right: Term) -> Term:
    return Compound("=", (left, right))


def conjunction(goals: Sequence[Term]) -> Term:
    return chain(goals, ",") if goals else "true"


def rewritten(term: Term, rewrite: Callable[[Compound], Term]) -> Term:
    """The term with each compound in it rewritten, from the inside out."""
    built: list[Term] = []
    for part in reversed(list(subterms(term))):
        if isinstance(part, Compound):
            part = rewrite(Compound(part.name, tuple(built.pop() for _ in part.args)))
        built.append(part)
    return built[0]


def with_phrase_redirected(goal: Term, plan: Plan) -> Term:
    """Prolog's own `phrase` would take a nonterminal such as `length` for the built-in predicate."""

    def redirect(term: Compound) -> Term:
        if term.name != "phrase" or len(term.args) not in (2, 3):
            return term
        body, tokens, rest = (*term.args, NIL)[:3]
        if (
            key_of(body) in plan.definitions
            and key_of(body) not in plan.renamed
            and not isinstance(body, Var)
        ):
            return term
        states = call("at", tokens, NIL, Var()), call("at", rest, NIL, Var())
        return runtime("calls", "call_body", body, plan.dialect(Variant.PLAIN), *states)

    return rewritten(goal, redirect)
