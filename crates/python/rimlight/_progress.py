"""A frame that is drawn step by step."""

from __future__ import annotations

import time
from collections.abc import Callable

from . import _native
from ._errors import Error
from ._frame import Frame


class Progress:
    """How far a frame has come. The `progress` function of a render gets one after each step."""

    __slots__ = ("_is_stopped", "_native", "done", "samples", "seconds")

    done: float
    """The share of the work that is done, from 0 to 1."""
    samples: int
    """The paths that every pixel has so far; 0 in any quality but exact."""
    seconds: float
    """The time since the frame was started."""

    def __init__(self, native: _native.Renderer, done: float, samples: int, seconds: float) -> None:
        self._native: _native.Renderer | None = native
        self.done, self.samples, self.seconds, self._is_stopped = done, samples, seconds, False

    def frame(self) -> Frame:
        """The picture so far. Looking takes time, but does not change the finished frame."""
        return Frame(self._renderer().frame())

    def stop(self) -> None:
        """Leaves the rest of the work undone: the render returns the picture so far."""
        self._renderer()
        self._is_stopped = True

    def _renderer(self) -> _native.Renderer:
        if self._native is None:
            raise Error("a Progress gives a frame or stops one only inside the function that it was handed to")
        return self._native

    def __repr__(self) -> str:
        return f"<Progress {self.done:.0%}, {self.samples} samples, {self.seconds:.1f} s>"


Watcher = Callable[[Progress], object]


def draw(renderer: _native.Renderer, scene: _native.Scene, watcher: Watcher | None) -> _native.Frame:
    """Any exception, such as that of Ctrl+C or one from the watcher, cancels the frame."""
    start = time.monotonic()
    try:
        renderer.start(scene)
        while True:
            done, samples = renderer.step()
            progress = Progress(renderer, done, samples, time.monotonic() - start)
            try:
                if watcher is not None:
                    watcher(progress)
            finally:
                progress._native = None
            if done >= 1 or progress._is_stopped:
                return renderer.stop()
    finally:
        renderer.cancel()
