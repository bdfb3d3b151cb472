"""Renders a batch on a Dask cluster. It needs the extra: pip install "rimlight[dask]".

    results = rimlight.dask.render_batch(["models"], "thumbnails", client, size=(512, 512))

The workers read the inputs, so they must see them at the same paths. The pictures come back to the caller, which
writes them.
"""

from __future__ import annotations

import contextlib
import itertools
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

try:
    import distributed
except ModuleNotFoundError as error:
    raise ModuleNotFoundError('rimlight.dask needs Dask: pip install "rimlight[dask]"') from error

from . import _arrays, _native
from ._environment import is_word
from ._errors import FileError, silenced
from ._frame import Format, Pass
from ._keys import check_keys
from ._renderer import LOAD_KEYS, Backend, kept_renderer, prepared
from ._scene import Scene

__all__ = ["Result", "render_batch"]

# Tasks under way for each thread of the cluster: enough to hide the round trip, and few enough to bound memory.
_AHEAD = 4
_Rendered = tuple[list[bytes], list[str], list[_arrays.Path]]


@dataclass(frozen=True)
class Result:
    """What came of one input. The fields are those of the command line's JSON."""

    input: Path
    status: Literal["done", "skipped", "failed"]
    outputs: tuple[Path, ...] = ()
    warnings: tuple[str, ...] = ()
    error: str | None = None


def render_batch(
    inputs: _arrays.Path | Iterable[_arrays.Path],
    output: _arrays.Path,
    client: distributed.Client | str,
    *,
    format: Format = "png",
    passes: Iterable[Pass] = ("color",),
    retries: int = 2,
    skip_existing: bool = False,
    progress: bool | Callable[[Result, int, int], object] = True,
    backend: Backend = "cpu",
    **keys: Any,
) -> list[Result]:
    """Renders models, scene files and folders of them into a folder, and returns a result for each, in their order.

    A task draws on one thread, so a worker uses as many cores as it has threads. It keeps its renderer and its baked
    environment between tasks. A bad file fails alone, and the work of a worker that dies is done again.

    Args:
        output: The folder. Pictures are named as by the command line.
        client: A `distributed.Client`, or the address of a scheduler.
        passes: What to save of each frame.
        retries: How often an input that fails is tried again.
        skip_existing: Leaves the inputs whose pictures are there already.
        progress: Counts on a terminal; or a function of each result, the number finished and the number in all.
        keys: As for `rimlight.render`. Give the environment as a path or a word.
    """
    names: Iterable[Any] = [passes] if isinstance(passes, str) else passes
    job = _Job(format, tuple(dict.fromkeys(names)), backend, _portable(keys))
    found, unlisted = _native.find_inputs([inputs] if isinstance(inputs, str | os.PathLike) else list(inputs))
    outputs = {Path(path): job.outputs(Path(output, name)) for path, name in found}
    settled = [Result(Path(path), "failed", error=cause) for path, cause in unlisted]
    settled += _not_to_render(outputs, skip_existing)
    waiting = outputs.keys() - {result.input for result in settled}
    tell = progress if callable(progress) else _count if progress and sys.stderr.isatty() else None
    results: dict[Path, Result] = {}
    with (
        distributed.Client(client, set_as_default=False)
        if isinstance(client, str)
        else contextlib.nullcontext(client) as cluster
    ):
        finished = _run(cluster, job, [path for path in outputs if path in waiting], retries)
        for result in itertools.chain(settled, (_collect(path, outputs[path], task) for path, task in finished)):
            results[result.input] = result
            if tell:
                tell(result, len(results), len(settled) + len(waiting))
    return [results.pop(path) for path in outputs] + list(results.values())


@dataclass(frozen=True)
class _Job:
    format: Format
    passes: tuple[Pass, ...]
    backend: Backend
    keys: dict[str, Any]

    def __post_init__(self) -> None:
        """Finds a mistake in the options here and once, not on the workers for every input."""
        check_keys("render_batch", self.keys, (*Scene._keys, *LOAD_KEYS, "camera", "time", "clip"))
        settings = {key: self.keys[key] for key in self.keys.keys() & Scene._keys.keys() - {"environment"}}
        with silenced():
            self._encoded(kept_renderer("cpu", 1).render(Scene(**settings), (1, 1), passes=self._drawn()))

    def outputs(self, stem: Path) -> tuple[Path, ...]:
        """In the order of the files from `render`. An id table comes before its picture, to be there when that is."""
        paths = []
        for pass_ in self.passes:
            infix = f".{pass_}" if pass_ != "color" and len(self.passes) > 1 else ""
            picture = f"{stem}{infix}.{self._format_of(pass_)}"
            paths += [f"{picture}.json", picture] if pass_ == "id" else [picture]
        return tuple(map(Path, paths))

    def render(self, path: str) -> _Rendered:
        """Runs on a worker."""
        keys = dict(self.keys)
        with silenced() as warnings:
            scene = prepared(path, 1, keys.pop("time", None), keys.pop("clip", None), keys)
            frame = kept_renderer(self.backend, 1).render(scene, passes=self._drawn(), **keys)
        return self._encoded(frame), warnings, scene._files

    def _drawn(self) -> list[str]:
        return [*self.passes, *(["linear"] if self.format == "exr" else [])]

    def _format_of(self, pass_: Pass) -> Format:
        return "png" if pass_ in ("depth", "id") and self.format != "exr" else self.format

    def _encoded(self, frame: Any) -> list[bytes]:
        files = []
        for pass_ in self.passes:
            if pass_ == "id":
                files.append(frame._native("id").id_table().encode())
            files.append(frame.encode(self._format_of(pass_), pass_))
        return files


def _portable(keys: dict[str, Any]) -> dict[str, Any]:
    """A worker has a working folder of its own."""
    paths = {
        key: keys[key] for key in ("environment", "confine") if keys.get(key) is not None and not is_word(keys[key])
    }
    if not all(isinstance(path, str | os.PathLike) for path in paths.values()):
        raise TypeError('on a cluster, the environment must be a path, the name of a preset, "sky" or "none"')
    return keys | {key: os.path.abspath(path) for key, path in paths.items()}


def _not_to_render(outputs: dict[Path, tuple[Path, ...]], skip_existing: bool) -> Iterator[Result]:
    owners: dict[str, Path] = {}
    for path, files in outputs.items():
        if others := {owners.setdefault(str(file).lower(), path) for file in files} - {path}:
            yield Result(path, "failed", error=f"{path}: its picture would replace one of {others.pop()}")
        elif skip_existing and all(file.is_file() and file.stat().st_size for file in files):
            yield Result(path, "skipped", files)


def _run(client: distributed.Client, job: _Job, paths: list[Path], retries: int) -> Iterator[tuple[Path, Any]]:
    """Each input with its finished task."""
    waiting, tasks = iter(paths), distributed.as_completed(loop=client.loop)
    running: dict[str, Path] = {}
    room = 0
    for done in itertools.count():
        if done % 64 == 0:
            room = _AHEAD * max(sum(client.nthreads().values()), 16)
        for path in itertools.islice(waiting, max(room - len(running), 0)):
            task = client.submit(job.render, os.path.abspath(path), retries=retries, pure=False)
            running[task.key] = path
            tasks.add(task)
        if not running:
            return
        task = next(tasks)
        yield running.pop(task.key), task


def _collect(path: Path, outputs: tuple[Path, ...], task: Any) -> Result:
    try:
        files, warnings, sources = task.result()
        for output in outputs:
            if output.exists() and any(os.path.exists(source) and output.samefile(source) for source in sources):
                raise FileError(f"{output}: the scene is made from this file, so it is not written over")
        for output, data in zip(outputs, files, strict=True):
            output.parent.mkdir(parents=True, exist_ok=True)
            _native.write_file(output, data)
    except Exception as error:
        return Result(path, "failed", error=str(error) or repr(error))
    return Result(path, "done", outputs, tuple(warnings))


def _count(result: Result, done: int, total: int) -> None:
    failure = f"\rerror: {result.error}\n" if result.error else ""
    print(f"{failure}\r{done}/{total}", end="\n" if done == total else "", file=sys.stderr, flush=True)
