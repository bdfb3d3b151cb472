"""Exceptions and warnings."""

import contextlib
import inspect
import warnings
from collections.abc import Iterable, Iterator
from contextvars import ContextVar

_collected: ContextVar[list[str]] = ContextVar("collected")


class Error(Exception):
    """The base of rimlight's exceptions."""


class SceneError(Error, ValueError):
    """A value, an array or a scene that cannot be used."""


class FileError(Error, OSError):
    """A file that cannot be read, understood or written."""


class MissingFileError(FileError, FileNotFoundError):
    """A file or a folder that is not there."""


class BackendError(Error, RuntimeError):
    """A back end that is not to be had, or that failed."""


class RenderWarning(UserWarning):
    """Something was wrong, such as a missing texture, but the picture can be drawn."""


def warn(messages: Iterable[str]) -> None:
    """Issues warnings from the caller's first line outside rimlight."""
    if (collected := _collected.get(None)) is not None:
        collected.extend(messages)
        return
    for message in messages:
        frame, level = inspect.currentframe(), 1
        while frame and frame.f_globals.get("__package__") == __package__:
            frame, level = frame.f_back, level + 1
        warnings.warn(message, RenderWarning, stacklevel=level)


@contextlib.contextmanager
def silenced() -> Iterator[list[str]]:
    """Collects this thread's warnings in place of issuing them; `warnings.catch_warnings` would take every thread's."""
    collected: list[str] = []
    token = _collected.set(collected)
    try:
        yield collected
    finally:
        _collected.reset(token)
