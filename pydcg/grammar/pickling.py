"""The user's own functions and exceptions on their way to another process."""

import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from pydcg.errors import UsageError
from pydcg.grammar.functions import indicator
from pydcg.terms.model import Key

_sending = threading.local()


class FunctionTable(dict[Key, Callable[..., object]]):
    """A program's functions. They go by cloudpickle, which takes lambdas and closures too."""

    def __reduce__(self) -> tuple[Any, ...]:
        if getattr(_sending, "table", False):  # a function refers to its grammar, and so to this table
            return FunctionTable, (), None, None, iter(self.items())
        _sending.table = True
        try:
            return _received, (self._pickled(), ", ".join(map(indicator, self)))
        finally:
            _sending.table = False

    def _pickled(self) -> bytes:
        try:
            return _by_value(self)
        except Exception as error:
            names = ", ".join(indicator(key) for key, function in self.items() if not _pickles(function))
            raise UsageError(
                f"the function for {names} cannot be sent to another process ({error}); "
                "have it open what it needs when it is first called, give rows instead, or use jobs=1"
            ) from error


def _received(pickled: bytes, names: str) -> Any:
    try:
        return _loaded(pickled)
    except Exception as error:
        raise UsageError(f"a function for {names} cannot be loaded in another process ({error})") from error


class WithCause:
    """Unpickles as the error, with the `__cause__` that pickle would drop, if that can be sent."""

    def __init__(self, error: Exception) -> None:
        self._error = error

    def __reduce__(self) -> tuple[Any, ...]:
        cause = self._error.__cause__
        return _caused, (self._error, _by_value(cause) if _pickles(cause) else b"")


def _caused(error: Exception, cause: bytes) -> Exception:
    with suppress(Exception):  # the error's message names its cause anyway
        error.__cause__ = _loaded(cause)
    return error


def _by_value(value: object) -> bytes:
    import cloudpickle

    pickled: bytes = cloudpickle.dumps(value)
    return pickled


def _loaded(pickled: bytes) -> Any:
    import pickle

    return pickle.loads(pickled)


def _pickles(value: object) -> bool:
    try:
        _by_value(value)
    except Exception:
        return False
    return True
