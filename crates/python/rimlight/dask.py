"""Renders a batch on a Dask cluster. It needs the extra: pip install "rimlight[dask]".

    results = rimlight.dask.render_batch(["models"], "thumbnails", client, size=(512, 512))

The workers read the inputs that are files, so they must see them at the same paths. Scenes are sent to them. The
pictures come back to the caller, which writes them.
"""

from __future__ import annotations

import contextlib
import itertools
import os
import sys
import threading
import uuid
from collections import Counter
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

try:
    import distributed
except ModuleNotFoundError as error:
    raise ModuleNotFoundError('rimlight.dask needs Dask: pip install "rimlight[dask]"') from error

from . import _arrays, _native
from ._annotation import Annotation, Coco
from ._camera import Camera
from ._environment import Environment, is_word
from ._errors import FileError, SceneError, silenced
from ._frame import Format, Frame, Pass
from ._keys import check_keys
from ._renderer import LOAD_KEYS, Backend, kept_renderer, prepared
from ._scene import Scene
from ._shared import Shared, unpacked

__all__ = ["Result", "render_batch"]

# Tasks under way for each thread of the cluster: enough to hide the round trip, and few enough to bound memory.
_AHEAD = 4
# The keywords whose values may be large.
_LARGE = ("environment", "background_picture", "flow_to")
_Input = _arrays.Path | Scene
_last = threading.local()


@dataclass(frozen=True)
class Result:
    """What came of one input, as seen by one camera. The first fields are those of the command line's JSON.

    The `input` of a Scene is its name, and `camera` is an index into `cameras`.
    """

    input: Path
    status: Literal["done", "skipped", "failed"]
    outputs: tuple[Path, ...] = ()
    warnings: tuple[str, ...] = ()
    error: str | None = None
    camera: int | None = None


def render_batch(
    inputs: _Input | Iterable[_Input] | Mapping[str, Scene],
    output: _arrays.Path,
    client: distributed.Client | str,
    *,
    cameras: Iterable[Camera] | None = None,
    format: Format = "png",
    passes: Iterable[Pass] = ("color",),
    coco: _arrays.Path | None = None,
    retries: int = 2,
    skip_existing: bool = False,
    progress: bool | Callable[[Result, int, int], object] = True,
    backend: Backend = "cpu",
    **keys: Any,
) -> list[Result]:
    """Renders models, scene files, folders of them and Scenes into a folder, and returns the results in their order.

    A task draws on one thread, so a worker uses as many cores as it has threads. It keeps its renderer and its baked
    environment between tasks. A bad file fails alone, and the work of a worker that dies is done again.

    Args:
        inputs: Scenes come after the files. They are named by a mapping's keys, or else "scene", or "scene_0000" on.
        output: The folder. Pictures are named as by the command line.
        client: A `distributed.Client`, or the address of a scheduler.
        cameras: Each input is drawn from each of these, with "_0000" and so on after its name. A Scene is then sent
            to each worker once.
        passes: What to save of each frame.
        coco: A file for the annotations of all frames.
        retries: How often an input that fails is tried again.
        skip_existing: Leaves the inputs whose pictures are there already.
        progress: Counts on a terminal; or a function of each result, the number finished and the number in all.
        keys: As for `rimlight.render`.
    """
    if coco is not None and skip_existing:
        raise SceneError("coco needs every frame to be drawn, so it cannot go with skip_existing")
    names: Iterable[Any] = [passes] if isinstance(passes, str) else passes
    job = _Job(format, tuple(dict.fromkeys(names)), backend, _portable(keys), annotates=coco is not None)
    views = _views(cameras, keys)
    sources, results = _sources(inputs)
    shots = [
        _Shot(path, source, index, camera, job.outputs(Path(output, f"{name}{suffix}")))
        for path, name, source in sources
        for index, suffix, camera in views
    ]
    settled = dict(_not_to_render(shots, skip_existing))
    waiting = [shot for shot in shots if shot not in settled]
    tell = progress if callable(progress) else _count if progress and sys.stderr.isatty() else lambda *_: None
    total, annotations = len(results) + len(shots), Coco()
    for done, result in enumerate([*results, *settled.values()], 1):
        tell(result, done, total)
    with contextlib.ExitStack() as stack:
        if isinstance(client, str):
            client = stack.enter_context(distributed.Client(client, set_as_default=False))
        for shot, task in stack.enter_context(contextlib.closing(_run(client, job, waiting, retries))):
            settled[shot], rendered = _collect(shot, task)
            if coco is not None and rendered:
                picture = next(path for path in shot.outputs if path.suffix != ".json")
                annotations.add(os.path.relpath(picture, Path(coco).parent), rendered.annotations, rendered.size)
            tell(settled[shot], len(results) + len(settled), total)
    if coco is not None:
        Path(coco).parent.mkdir(parents=True, exist_ok=True)
        annotations.save(coco)
    return [settled[shot] for shot in shots] + results


@dataclass(frozen=True, eq=False)
class _Shot:
    """One frame to draw."""

    input: Path
    source: str | Scene
    index: int | None
    camera: Camera | None
    outputs: tuple[Path, ...]

    def result(self, status: Literal["done", "skipped", "failed"], **fields: Any) -> Result:
        return Result(self.input, status, camera=self.index, **fields)


@dataclass(frozen=True)
class _Rendered:
    files: list[bytes]
    warnings: list[str]
    sources: list[_arrays.Path]
    size: tuple[int, int]
    annotations: list[Annotation]


@dataclass(frozen=True)
class _Job:
    format: Format
    passes: tuple[Pass, ...]
    backend: Backend
    keys: dict[str, Any]
    annotates: bool = False
    name: uuid.UUID = field(default_factory=uuid.uuid4)

    def __post_init__(self) -> None:
        """Finds a mistake in the options here and once, not on the workers for every input."""
        check_keys("render_batch", self.keys, (*Scene._keys, *LOAD_KEYS, "camera", "time", "clip"))
        settings = {key: self.keys[key] for key in self.keys.keys() & Scene._keys.keys() - {"environment"}}
        with silenced():
            scene = Scene(**{"flow_to": Scene(), **settings})
            self._encoded(kept_renderer("cpu", 1).render(scene, (1, 1), passes=self._drawn()))

    def outputs(self, stem: Path) -> tuple[Path, ...]:
        """In the order of the files from `render`. An id table comes before its picture, to be there when that is."""
        paths = []
        for pass_ in self.passes:
            infix = f".{pass_}" if pass_ != "color" and len(self.passes) > 1 else ""
            picture = f"{stem}{infix}.{_native.format_for(pass_, self.format)}"
            paths += [f"{picture}.json", picture] if pass_ == "id" else [picture]
        return tuple(map(Path, paths))

    def render(self, source: str | Scene | Shared, camera: Camera | None = None) -> _Rendered:
        """Runs on a worker. A file that several cameras see is loaded once for all that follow each other."""
        if camera is not None and getattr(_last, "source", None) == (self.name, source):
            scene, keys, loading = _last.prepared
        else:
            scene, keys, loading = self._prepared(unpacked(source))
            if camera is not None and isinstance(source, str):
                _last.source, _last.prepared = (self.name, source), (scene, keys, loading)
        with silenced() as warnings:
            keys = keys if camera is None else {**keys, "camera": camera}
            frame = kept_renderer(self.backend, 1).render(scene, passes=self._drawn(), **keys)
            files = self._encoded(frame)
        annotations = frame.annotations if self.annotates else []
        return _Rendered(files, loading + warnings, scene._files, frame.size, annotations)

    def _prepared(self, source: str | Scene) -> tuple[Scene, dict[str, Any], list[str]]:
        only_for_files = () if isinstance(source, str) else set(LOAD_KEYS) - {"environment"}
        keys = {key: unpacked(value) for key, value in self.keys.items() if key not in only_for_files}
        with silenced() as warnings:
            return prepared(source, 1, keys.pop("time", None), keys.pop("clip", None), keys), keys, warnings

    def _drawn(self) -> list[str]:
        return [*self.passes, *["linear"] * (self.format == "exr"), *["annotations"] * self.annotates]

    def _encoded(self, frame: Frame) -> list[bytes]:
        files = []
        for pass_ in self.passes:
            if pass_ == "id":
                files.append(frame._native("id").id_table().encode())
            files.append(frame.encode(_native.format_for(pass_, self.format), pass_))
        return files


def _portable(keys: dict[str, Any]) -> dict[str, Any]:
    """A worker has a working folder of its own."""
    if not isinstance(keys.get("environment"), str | os.PathLike | Environment | None):
        raise TypeError('the environment must be an Environment, a path, the name of a preset, "sky" or "none"')
    is_path = (key for key, value in keys.items() if isinstance(value, str | os.PathLike))
    paths = {"environment", "confine", "background_picture"}.intersection(is_path)
    return keys | {
        key: os.path.abspath(keys[key]) for key in paths if not (key == "environment" and is_word(keys[key]))
    }


def _views(cameras: Iterable[Camera] | None, keys: dict[str, Any]) -> list[tuple[int | None, str, Camera | None]]:
    """The index of each camera, what it adds to a name, and itself."""
    if cameras is None:
        return [(None, "", None)]
    listed = list(cameras) if isinstance(cameras, Iterable) else []
    if not listed or not all(isinstance(camera, Camera) for camera in listed) or "camera" in keys:
        raise SceneError("cameras must be one or more rimlight.Camera objects in a list, and cannot go with `camera`")
    return [(index, f"_{index:04}", camera) for index, camera in enumerate(listed)]


def _sources(inputs: Any) -> tuple[list[tuple[Path, _arrays.Path, str | Scene]], list[Result]]:
    """Each input with the name of its pictures and what a worker gets of it, and the folders that cannot be listed."""
    if isinstance(inputs, Mapping):
        given, scenes = [], dict(inputs)
    else:
        given = [inputs] if isinstance(inputs, str | os.PathLike | Scene) else list(inputs)
        numbered = enumerate(one for one in given if isinstance(one, Scene))
        scenes = {"scene" if scene is inputs else f"scene_{index:04}": scene for index, scene in numbered}
    paths = [one for one in given if not isinstance(one, Scene)]
    if not all(isinstance(one, Scene) for one in scenes.values()):
        raise SceneError("inputs that are a mapping must have Scenes as their values")
    found, unlisted = _native.find_inputs(paths)
    sources: list[tuple[Path, _arrays.Path, str | Scene]] = [
        (Path(path), name, os.path.abspath(path)) for path, name in found
    ]
    sources += [(Path(name), name, scene.copy()) for name, scene in scenes.items()]
    return sources, [Result(Path(path), "failed", error=cause) for path, cause in unlisted]


def _not_to_render(shots: list[_Shot], skip_existing: bool) -> Iterator[tuple[_Shot, Result]]:
    owners: dict[str, _Shot] = {}
    for shot in shots:
        if others := {owners.setdefault(str(file).lower(), shot) for file in shot.outputs} - {shot}:
            error = f"{shot.input}: its picture would replace one of {others.pop().input}"
            yield shot, shot.result("failed", error=error)
        elif skip_existing and all(file.is_file() and file.stat().st_size for file in shot.outputs):
            yield shot, shot.result("skipped", outputs=shot.outputs)


def _run(
    client: distributed.Client, job: _Job, shots: list[_Shot], retries: int
) -> Generator[tuple[_Shot, Any], None, None]:
    """Each shot with its finished task. A scene is on the workers only while it has shots left."""
    waiting, tasks = iter(shots), distributed.as_completed(loop=client.loop)
    left = Counter(shot.source for shot in shots if isinstance(shot.source, Scene))
    running: dict[str, _Shot] = {}
    sent: dict[object, Shared] = {}
    room = 0
    try:
        for key in _LARGE:
            if not isinstance(job.keys.get(key), str | None):
                job.keys[key] = sent[job.name, key] = Shared.send(client, job.keys[key])
        for done in itertools.count():
            if done % 64 == 0:
                room = _AHEAD * max(sum(client.nthreads().values()), 16)
            for shot in itertools.islice(waiting, max(room - len(running), 0)):
                if isinstance(shot.source, Scene) and left[shot.source] > 1 and shot.source not in sent:
                    sent[shot.source] = Shared.send(client, shot.source)
                arguments = [sent.get(shot.source, shot.source), *([shot.camera] if shot.camera else [])]
                task = client.submit(job.render, *arguments, retries=retries, pure=False)
                running[task.key] = shot
                tasks.add(task)
            if not running:
                return
            task = next(tasks)
            shot = running.pop(task.key)
            yield shot, task
            if isinstance(shot.source, Scene):
                left[shot.source] -= 1
                if not left[shot.source] and shot.source in sent:
                    sent.pop(shot.source).drop(client)
    finally:
        for shared in sent.values():
            shared.drop(client)


def _collect(shot: _Shot, task: Any) -> tuple[Result, _Rendered | None]:
    try:
        rendered: _Rendered = task.result()
        sources = [source for source in rendered.sources if os.path.exists(source)]
        for output in shot.outputs:
            if output.exists() and any(output.samefile(source) for source in sources):
                raise FileError(f"{output}: the scene is made from this file, so it is not written over")
        for output, data in zip(shot.outputs, rendered.files, strict=True):
            output.parent.mkdir(parents=True, exist_ok=True)
            _native.write_file(output, data)
    except Exception as error:
        return shot.result("failed", error=str(error) or repr(error)), None
    return shot.result("done", outputs=shot.outputs, warnings=tuple(rendered.warnings)), rendered


def _count(result: Result, done: int, total: int) -> None:
    lines = [f"warning: {result.input}: {warning}" for warning in result.warnings]
    lines += [f"error: {result.error}"] if result.error else []
    said = "".join(f"\r{line}\n" for line in lines)
    print(f"{said}\r{done}/{total}", end="\n" if done == total else "", file=sys.stderr, flush=True)
