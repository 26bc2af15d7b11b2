"""Values that Python gives to the variables of a goal or a start. They are never read as Prolog text."""

from collections.abc import Mapping
from typing import TypeAlias

from pydcg.errors import UsageError
from pydcg.terms.convert import from_python
from pydcg.terms.model import Compound, Var, is_ground
from pydcg.terms.unify import Bindings

Inputs: TypeAlias = tuple[Compound, ...]
"""`Name = Value` for each. As terms they hash and pickle, and 1 differs from 1.0."""


def read_inputs(values: Mapping[str, object] | None) -> Inputs:
    if values is None:
        return ()
    if not isinstance(values, Mapping) or not all(isinstance(name, str) for name in values):
        raise UsageError("inputs is a dict from the names of variables to values, such as {'N': 3}")
    return tuple(_equation(name, value) for name, value in values.items())


def _equation(name: str, value: object) -> Compound:
    try:
        return Compound("=", (name, from_python(value)))
    except UsageError as error:
        raise UsageError(f"the input {name}: {error}") from None


def bind_inputs(inputs: Inputs, variables: Mapping[str, Var], owner: str) -> Bindings:
    values = {str(each.args[0]): each.args[1] for each in inputs}
    if unknown := values.keys() - variables.keys():
        known = ", ".join(variables) or "none"
        raise UsageError(f"{owner} has no variable {min(unknown)} to take an input; it has {known}")
    return {variables[name]: value for name, value in values.items()}


def unanswered(variables: Mapping[str, Var], given: Bindings) -> dict[str, Var]:
    """The variables worth reporting: not those that start with `_`, nor those whose whole value was given."""
    return {
        name: variable
        for name, variable in variables.items()
        if not name.startswith("_") and not (variable in given and is_ground(given[variable]))
    }
