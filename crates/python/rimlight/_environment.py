"""The light around a scene."""

from __future__ import annotations

import functools
import os
import threading
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _native
from ._arrays import Floats, Path
from ._errors import SceneError, warn
from ._keys import Key, Value, check_keys

_SKY_KEYS = ("turbidity", "sun_elevation", "sun_azimuth", "ground_albedo", "upper_scattering")
_PRESETS = ("studio", "tent", "stage", "window")


class Environment(Value):
    """The light that surrounds a scene. Making one bakes it; `replace` changes its attributes with no new bake.

    Keywords of the constructors set the attributes. Where an environment is wanted, a path, a preset's name, "sky"
    or "none" will do as well, and the last few of those stay baked.
    """

    __slots__ = ()

    intensity = Key[float]("Scales the light and the skybox.")
    rotation = Key[float]("Degrees about +Y.")
    blur = Key[float]("Blur of the skybox alone, from 0 to 1.")
    shadows = Key[bool]("Whether its bright sources cast shadows.")
    ground_height = Key[float | None]("How high above its floor the panorama was taken. Projects it onto the ground.")
    ground_radius = Key[float | None]("The radius of the dome over that ground; None is 20 times the height.")

    def __init__(self) -> None:
        raise TypeError("make an Environment with its load, studio, preset, sky, color, panorama or cube")

    @classmethod
    def load(cls, path: Path, *, confine: Path | None = None, **keys: Any) -> Environment:
        """Reads a panorama (.hdr, .exr, .png, .jpg), a cube cross or strip, a folder of faces or a baked folder."""
        native, warnings = _native.Environment.load(os.path.join(os.curdir, path), confine, 0)
        warn(warnings)
        return cls._of(native).replace(**keys)

    @classmethod
    def studio(cls, **keys: Any) -> Environment:
        """The neutral photographic studio of the default look."""
        return cls._of(_native.Environment.load("studio", None, 0)[0]).replace(**keys)

    @classmethod
    def preset(cls, name: str, **keys: Any) -> Environment:
        """A built-in way to light a model: "studio", a white "tent", a dark "stage" or light from a "window"."""
        return cls._of(_native.Environment.preset(name)).replace(**keys)

    @classmethod
    def sky(cls, **keys: Any) -> Environment:
        """A clear sky. It also takes turbidity, sun_elevation, sun_azimuth, ground_albedo and upper_scattering."""
        check_keys("Environment.sky", keys, (*_SKY_KEYS, *cls._keys))
        sky = {key: keys.pop(key) for key in _SKY_KEYS if key in keys}
        return cls._of(_native.Environment.sky(sky)).replace(**keys)

    @classmethod
    def color(cls, color: ArrayLike | str, **keys: Any) -> Environment:
        """The same colour in every direction."""
        return cls._of(_native.Environment.color(color)).replace(**keys)

    @classmethod
    def panorama(cls, pixels: ArrayLike, **keys: Any) -> Environment:
        """From (height, width, 3) with +X in the centre and +Y at the top. Floats are linear, and integers sRGB."""
        rgb = _rgb("a panorama", pixels)
        return cls._of(_native.Environment.panorama(rgb.shape[1], rgb.shape[0], rgb.tobytes())).replace(**keys)

    @classmethod
    def cube(cls, faces: Sequence[ArrayLike], **keys: Any) -> Environment:
        """From six square pictures, each as for `panorama`, in the order +X, -X, +Y, -Y, +Z, -Z."""
        pictures = [_rgb("a face", face) for face in faces]
        if len(pictures) != 6 or any(face.shape[0] != face.shape[1] for face in pictures):
            raise SceneError(f"a cube needs six square faces, not {[face.shape[:2] for face in pictures]}")
        return cls._of(_native.Environment.cube([face.tobytes() for face in pictures])).replace(**keys)

    def __repr__(self) -> str:
        return self._shown(self, *(key for key in self._keys if self._get(key) is not None))


def _rgb(name: str, pixels: ArrayLike) -> Floats:
    array = _arrays.numeric(name, pixels)
    if array.ndim != 3 or array.shape[2] not in (3, 4):
        raise SceneError(f"{name} must have the shape (height, width, 3), not {array.shape}")
    with np.errstate(over="ignore"):
        return _arrays.linear_colors(name, array[..., :3])


def is_word(given: object) -> bool:
    """Whether it names an environment that has no file. A file goes before any preset but the studio."""
    return given in ("studio", "sky", "none") or (given in _PRESETS and not os.path.exists(str(given)))


def native_environment(
    given: Environment | Path | None, confine: Path | None = None, threads: int = 0
) -> _native.Environment | None:
    """The bake of an environment, a word or a path."""
    if given is None or isinstance(given, Environment):
        return None if given is None else given._native
    if not isinstance(given, str | os.PathLike):
        raise TypeError(f"an environment must be a rimlight.Environment, a path or a word, not {type(given).__name__}")
    source = str(given) if is_word(given) else os.path.abspath(given)
    with _baking:
        native, warnings = _baked(
            source, _stamps(source), None if confine is None else os.path.abspath(confine), threads
        )
    warn(warnings)
    return native


@functools.lru_cache(maxsize=4)
def _baked(
    source: str, stamps: object, confine: str | None, threads: int
) -> tuple[_native.Environment | None, list[str]]:
    return _native.Environment.load(source, confine, threads)


def _stamps(path: str) -> tuple[tuple[str, int, int], ...]:
    """Changes when the file does, or one in the folder."""
    if not os.path.isabs(path):
        return ()
    try:
        files = sorted(entry.path for entry in os.scandir(path)) if os.path.isdir(path) else [path]
        return tuple((file, os.stat(file).st_mtime_ns, os.stat(file).st_size) for file in files)
    except OSError:
        return ()


def _new_lock() -> None:
    """A fork can come while another thread holds the lock."""
    global _baking
    _baking = threading.Lock()


_baking = threading.Lock()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_new_lock)
