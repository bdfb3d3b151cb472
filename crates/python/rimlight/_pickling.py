"""Lets the native objects be pickled, and with them all that holds them."""

from __future__ import annotations

import copyreg
from typing import Any

from . import _native


def _reduced(thing: object) -> tuple[Any, ...]:
    return _restored, (type(thing).__name__, _native.stored(thing))


def _restored(kind: str, data: bytes) -> object:
    return _native.restored(kind, data)


def copy_of(scene: _native.Scene, memo: dict[int, Any]) -> _native.Scene:
    """The one copy of a scene within a deep copy, so that the copies of its nodes belong to it."""
    copy: _native.Scene = memo.setdefault(id(scene), scene.copy())
    return copy


for _kind in (_native.Mesh, _native.Texture, _native.Material, _native.Environment, _native.Scene):
    copyreg.pickle(_kind, _reduced)
