"""Photometric profiles."""

from __future__ import annotations

import os
import pathlib
from typing import Any

from numpy.typing import ArrayLike

from . import _arrays, _native
from ._arrays import Path
from ._errors import SceneError


class Profile:
    """The share of a light's intensity that goes in each direction. The brightest direction has all of it.

    Where a profile is wanted, the path of an IES file will do as well.
    """

    __slots__ = ("_native",)

    def __init__(self, vertical: ArrayLike, horizontal: ArrayLike, candela: ArrayLike) -> None:
        """From type C photometry: rising angles in degrees, and `candela` of the shape (horizontal, vertical)."""
        given = {"vertical": vertical, "horizontal": horizontal, "candela": candela}
        off_axis, around, values = (_arrays.numeric(name, value).astype(float) for name, value in given.items())
        if values.ndim > 1 and values.shape != (around.size, off_axis.size):
            raise SceneError(f"candela must have the shape {(around.size, off_axis.size)}, not {values.shape}")
        self._native = _native.Profile(off_axis.ravel().tolist(), around.ravel().tolist(), values.ravel().tolist())

    @classmethod
    def load(cls, path: Path, *, confine: Path | None = None) -> Profile:
        """Reads an IES file."""
        return _of(_native.Profile.load(path, confine))

    @property
    def file(self) -> pathlib.Path | None:
        """The file that it was read from."""
        return self._native.file()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Profile) and self._native == other._native

    def __hash__(self) -> int:
        return hash(self._native)

    def __repr__(self) -> str:
        return "Profile(...)" if self.file is None else f"Profile.load({str(self.file)!r})"

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, self._native.state()


def _of(native: _native.Profile) -> Profile:
    made = Profile.__new__(Profile)
    made._native = native
    return made


def _restored(steps: list[int], shares: list[float], file: Path | None) -> Profile:
    return _of(_native.Profile.restore(steps, shares, file))


def wrap_profile(native: _native.Profile | None) -> Profile | None:
    return None if native is None else _of(native)


def native_profile(given: Profile | Path | None) -> _native.Profile | None:
    if isinstance(given, str | os.PathLike):
        given = Profile.load(given)
    if given is not None and not isinstance(given, Profile):
        raise TypeError(f"profile must be a rimlight.Profile, a path or None, not {type(given).__name__}")
    return None if given is None else given._native
