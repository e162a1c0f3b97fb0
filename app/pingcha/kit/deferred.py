"""Collections that are made when they are first looked at. A large network's are seldom all needed."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache
from typing import Any, TypeVar

Item = TypeVar("Item")


class DeferredList(Sequence[Item]):
    def __init__(self, make: Callable[[], Sequence[Item]]) -> None:
        self._made = cache(make)

    def __getitem__(self, index: Any) -> Any:
        return self._made()[index]

    def __iter__(self) -> Iterator[Item]:
        return iter(self._made())

    def __len__(self) -> int:
        return len(self._made())


class DeferredDict(Mapping[str, Item]):
    def __init__(self, make: Callable[[], dict[str, Item]]) -> None:
        self._made = cache(make)

    def __getitem__(self, key: str) -> Item:
        return self._made()[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._made())

    def __len__(self) -> int:
        return len(self._made())

    def items(self) -> Any:
        return self._made().items()
