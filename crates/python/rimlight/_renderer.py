"""Draws scenes."""

from __future__ import annotations

import os
import threading
from collections.abc import Iterable
from typing import Any, Literal

from . import _native
from ._arrays import Path
from ._errors import Error, warn
from ._frame import Frame
from ._keys import check_keys, expect
from ._mesh import Mesh
from ._progress import Watcher, draw
from ._scene import Scene, load

Backend = Literal["auto", "cpu", "gpu"]

LOAD_KEYS = ("environment", "up", "scene", "variant", "confine")
_kept = threading.local()


class Renderer:
    """Draws scenes. Keep one for many frames: it prepares each mesh, texture and shadow map once.

    The GIL is released while it draws. Threads that share a renderer take turns. It may be pickled or inherited by
    a forked process, where it starts afresh.

    Args:
        backend: "auto" is a hardware GPU if there is one, else the CPU. "gpu" takes a software adapter too.
        threads: The threads that draw; 0 is one for each core. Give 1 where there is a worker for each core.
        simd: The CPU back end's instruction set, such as "avx2"; None is the best.
        single_pictures: Whether it is for a picture or two. "auto" then leaves the GPU alone for each picture that
            the CPU draws in less time than a GPU takes to start.
    """

    __slots__ = ("_is_drawing", "_opened", "_options")
    _is_drawing: bool

    def __init__(
        self, backend: Backend = "auto", threads: int = 0, simd: str | None = None, single_pictures: bool = False
    ) -> None:
        self._options = (backend, threads, simd, single_pictures)
        self._open()

    def render(
        self, scene: Scene, size: tuple[int, int] | None = None, *, progress: Watcher | None = None, **keys: Any
    ) -> Frame:
        """Draws a scene. `size` and keywords, such as `quality` or `camera`, override its attributes for this frame.

        `progress` is called with a `Progress` about ten times a second, and at the end. An exception from it cancels
        the frame, as Ctrl+C does.
        """
        if progress is not None and not callable(progress):
            raise TypeError(f"progress must be a function of a rimlight.Progress, not {type(progress).__name__}")
        expect("scene", scene, Scene)
        keys |= {} if size is None else {"size": size}
        if keys:
            original, scene = scene, scene.copy()
            scene._update("render", keys, original)
        lock, native = self._own()
        with lock:
            if self._is_drawing:
                raise Error("this renderer is drawing a frame already; inside `progress`, use a Renderer of your own")
            try:
                self._is_drawing = True
                drawn = draw(native, scene._native, progress)
            finally:
                self._is_drawing = False
        warn(drawn.warnings())
        return Frame(drawn)

    @property
    def backend(self) -> Literal["cpu", "gpu"]:
        """The back end in use."""
        return self._about()[0]

    @property
    def adapter(self) -> str | None:
        """The name of the GPU back end's adapter."""
        return self._about()[1]

    @property
    def simd(self) -> str:
        """The CPU back end's instruction set."""
        return self._about()[2]

    @property
    def threads(self) -> int:
        """The number of threads that draw."""
        return self._about()[3]

    def _about(self) -> tuple[Literal["cpu", "gpu"], str | None, str, int]:
        lock, native = self._own()
        with lock:
            return native.about()

    def _open(self) -> None:
        self._opened = (os.getpid(), threading.RLock(), _native.Renderer(*self._options))
        self._is_drawing = False

    def _own(self) -> tuple[threading.RLock, _native.Renderer]:
        if self._opened[0] != os.getpid():
            self._open()
        return self._opened[1:]

    def __reduce__(self) -> tuple[Any, ...]:
        return Renderer, self._options

    def __repr__(self) -> str:
        backend, adapter, simd, threads = self._about()
        return f"<Renderer on {backend}: {adapter or simd}, {threads} threads>"


def render(
    source: Path | Scene | Mesh | Any,
    /,
    size: tuple[int, int] | None = None,
    *,
    passes: Iterable[str] | None = None,
    time: float | None = None,
    clip: str | int | None = None,
    backend: Backend = "auto",
    threads: int = 0,
    progress: Watcher | None = None,
    **keys: Any,
) -> Frame:
    """Draws a model, a scene file, a Scene, a Mesh or a trimesh object, with a renderer that each thread keeps.

    All but a scene get the default look. The renderer is one for `single_pictures`.

    Args:
        size: Width and height; (1280, 720) unless the scene says otherwise.
        passes: Further arrays for the frame, such as "depth" and "label"; see `Scene.passes`.
        time: The second of the model's animation to show, and `clip` which animation.
        backend: As for `Renderer`, like `threads` and `progress`.
        keys: Any attribute of `Scene`, such as `quality`, `environment` or `camera`, and the options of `load`.
    """
    scene = prepared(source, threads, time, clip, keys)
    keys |= {} if passes is None else {"passes": passes}
    return kept_renderer(backend, threads, single_pictures=True).render(scene, size, progress=progress, **keys)


def prepared(source: Any, threads: int, time: float | None, clip: str | int | None, keys: dict[str, Any]) -> Scene:
    """The scene to draw. The keys that it has used are taken out."""
    is_file = isinstance(source, str | os.PathLike)
    check_keys(
        "render",
        keys,
        (*Scene._keys, "camera", *(LOAD_KEYS if is_file else () if isinstance(source, Scene) else ("up",))),
    )
    if is_file:
        scene = load(source, threads=threads, **{key: keys.pop(key) for key in LOAD_KEYS if key in keys})
    elif isinstance(source, Scene):
        scene = source
    else:
        scene = Scene()
        scene.add(source, up=keys.pop("up", "y"))
        scene.apply_default_look(keys.pop("environment", "studio"))
    if time is not None or clip is not None:
        original, scene = scene, scene.copy()
        scene._update("render", {"camera": keys.pop("camera")} if "camera" in keys else {}, original)
        scene.animate(time or 0, clip)
    return scene


def kept_renderer(backend: Backend, threads: int, *, single_pictures: bool = False) -> Renderer:
    """This thread's renderer with these options."""
    renderers: dict[tuple[Backend, int, bool], Renderer] = _kept.__dict__.setdefault("renderers", {})
    options = (backend, threads, single_pictures)
    if options not in renderers:
        renderers[options] = Renderer(backend, threads, single_pictures=single_pictures)
    return renderers[options]
