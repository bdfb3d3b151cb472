"""Attributes that are kept on the native side, under the names of the scene file."""

from __future__ import annotations

import difflib
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, ClassVar, Generic, TypeVar, overload

if TYPE_CHECKING:
    from typing_extensions import Self

T = TypeVar("T")
Vec3 = tuple[float, float, float]


def _same(value: Any) -> Any:
    return value


class Key(Generic[T]):
    """An attribute of a `Keyed` object, with optional conversions from and to the native side."""

    def __init__(self, doc: str, wrap: Callable[[Any], T] = _same, unwrap: Callable[[Any], Any] = _same) -> None:
        self.__doc__, self.wrap, self.unwrap = doc, wrap, unwrap

    def __set_name__(self, owner: type[Keyed], name: str) -> None:
        self.name = name
        owner._keys = {**owner._keys, name: self}

    @overload
    def __get__(self, owner: None, kind: type) -> Self: ...
    @overload
    def __get__(self, owner: Keyed, kind: type) -> T: ...
    def __get__(self, owner: Keyed | None, kind: type) -> Self | T:
        return self if owner is None else self.wrap(owner._get(self.name))

    def __set__(self, owner: Keyed, value: Any) -> None:
        owner._set(self.name, self.unwrap(value))


class Keyed:
    """Has `Key` attributes."""

    __slots__ = ()
    _keys: ClassVar[Mapping[str, Key[Any]]] = {}

    def _get(self, key: str) -> Any:
        raise NotImplementedError

    def _set(self, key: str, value: Any) -> None:
        raise NotImplementedError


class Value(Keyed):
    """Never changes, so that it can be shared between nodes, scenes and threads."""

    __slots__ = ("_native",)
    _native: Any

    @classmethod
    def _of(cls, native: Any) -> Self:
        made = cls.__new__(cls)
        made._native = native
        return made

    def replace(self, **keys: Any) -> Self:
        """A copy with other values for some attributes."""
        check_keys(type(self).__name__, keys, self._keys)
        native = self._native
        for name in sorted(keys, key=self._order):
            native = native.with_key(name, self._keys[name].unwrap(keys[name]))
        return self._of(native)

    @staticmethod
    def _order(key: str) -> int:
        """Keys that imply others are set before them."""
        return 0

    def _get(self, key: str) -> Any:
        return self._native.get(key)

    def _set(self, key: str, value: Any) -> None:
        kind = type(self).__name__
        raise AttributeError(f"a {kind} never changes; assign a copy that {kind.lower()}.replace({key}=...) makes")

    def _shown(self, plain: Keyed, *always: str) -> str:
        keys = (key for key in self._keys if key in always or self._get(key) != plain._get(key))
        return f"{type(self).__name__}({', '.join(f'{key}={getattr(self, key)!r}' for key in keys)})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Value) and self._native == other._native

    def __deepcopy__(self, memo: object) -> Self:
        return self


def check_keys(owner: str, given: Iterable[str], known: Iterable[str]) -> None:
    """Refuses an unknown keyword, and names the nearest known one."""
    names = list(known)
    for key in given:
        if key not in names:
            like = difflib.get_close_matches(key, names, n=1)
            hint = f"did you mean {like[0]!r}?" if like else f"it takes {', '.join(names)}"
            raise TypeError(f"{owner} has no {key!r}; {hint}")


def expect(what: str, value: object, kind: type[T]) -> T:
    """The value, if it is of this class."""
    if not isinstance(value, kind):
        raise TypeError(f"{what} must be a rimlight.{kind.__name__}, not {type(value).__name__}")
    return value
