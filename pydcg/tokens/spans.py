"""Where each token stands in the text, worked out only when something asks."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import Any

Span = tuple[int, int]


class Spans(Sequence[Span]):
    def __init__(self, find: Callable[[], Iterable[Span]]) -> None:
        self._find = find

    @cached_property
    def _found(self) -> list[Span]:
        return list(self._find())

    def __getitem__(self, index: Any) -> Any:
        return self._found[index]

    def __len__(self) -> int:
        return len(self._found)

    def __reduce__(self) -> tuple[Any, ...]:
        return list, (self._found,)
