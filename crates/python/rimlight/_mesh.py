"""Meshes."""

from __future__ import annotations

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _native
from ._arrays import Floats
from ._errors import SceneError, warn

_CORNERS = {"triangles": 3, "lines": 2, "points": 1}


class Mesh:
    """Geometry that never changes. Any number of nodes can share it, and a renderer prepares it once.

    Args:
        positions: (n, 3).
        indices: (m, 3) triangles, counter-clockwise from the front; (m, 4) quads; (m, 2) lines; or all in one row.
            Left out, the vertices are taken in order.
        normals: (n, 3). Left out, they are made, and edges sharper than `crease_angle` stay sharp.
        uvs: (n, 2), with (0, 0) at a picture's top left. `uvs1` is a second set.
        tangents: (n, 4), as in glTF. Left out, MikkTSpace's are made.
        colors: (n, 3) or (n, 4). Floats are linear, and integers are sRGB levels.
    """

    __slots__ = ("_native",)

    def __init__(
        self,
        positions: ArrayLike,
        indices: ArrayLike | None = None,
        *,
        normals: ArrayLike | None = None,
        uvs: ArrayLike | None = None,
        uvs1: ArrayLike | None = None,
        tangents: ArrayLike | None = None,
        colors: ArrayLike | None = None,
        topology: Literal["triangles", "lines", "points"] = "triangles",
        crease_angle: float = 35,
    ) -> None:
        def floats(name: str, values: ArrayLike | None, width: int) -> bytes:
            return b"" if values is None else _arrays.floats(_arrays.rows(name, values, width))

        if topology not in _CORNERS:
            raise SceneError(f"topology must be 'triangles', 'lines' or 'points', not {topology!r}")
        points = _arrays.rows("positions", positions, 3)
        arrays = [
            _arrays.floats(points),
            b"" if indices is None else _indices(indices, _CORNERS[topology], len(points)),
            floats("normals", normals, 3),
            floats("tangents", tangents, 4),
            floats("uvs", uvs, 2),
            floats("uvs1", uvs1, 2),
            b"" if colors is None else _colors(colors),
        ]
        # No indices at all would mean every vertex in order.
        is_empty = indices is not None and not arrays[1]
        self._native = _native.Mesh([b""] * len(arrays) if is_empty else arrays, topology, crease_angle)

    @classmethod
    def _of(cls, native: _native.Mesh) -> Mesh:
        made = cls.__new__(cls)
        made._native = native
        return made

    @classmethod
    def sphere(cls) -> Mesh:
        """A sphere of radius 1."""
        return cls._of(_native.Mesh.shape("sphere"))

    @classmethod
    def cube(cls) -> Mesh:
        """A cube from -1 to 1."""
        return cls._of(_native.Mesh.shape("cube"))

    @classmethod
    def plane(cls) -> Mesh:
        """A square from -1 to 1 in X and Z that faces +Y."""
        return cls._of(_native.Mesh.shape("plane"))

    @property
    def positions(self) -> Floats:
        """A copy of its vertices, (n, 3). Making normals may have split or joined those that were given."""
        return np.frombuffer(self._native.positions(), np.float32).reshape(-1, 3)

    @property
    def indices(self) -> NDArray[np.uint32]:
        """A copy of its indices, with a row for each triangle, line or point."""
        indices, corners = self._native.indices()
        return np.frombuffer(indices, np.uint32).reshape(-1, corners)

    @property
    def triangles(self) -> int:
        """The number of triangles."""
        return self._native.triangles()

    def __deepcopy__(self, memo: object) -> Mesh:
        return self

    def __repr__(self) -> str:
        return f"<Mesh of {self.triangles} triangles>"


def _indices(values: ArrayLike, corners: int, vertices: int) -> bytes:
    array = _arrays.numeric("indices", values)
    if array.ndim != 1:
        array = _arrays.rows("indices", array, *((3, 4) if corners == 3 else (corners,)))
        if array.shape[1] == 4:
            array = array[:, [0, 1, 2, 0, 2, 3]]
    if array.dtype.kind == "b" or (array.dtype.kind == "f" and (array != np.floor(array)).any()):
        raise SceneError("indices must be whole numbers")
    if array.size and not 0 <= array.min().item() <= array.max().item() < vertices:
        raise SceneError(f"indices must be from 0 to {vertices - 1}, not {array.min()} to {array.max()}")
    return array.astype(np.uint32, copy=False).tobytes()


def _colors(values: ArrayLike) -> bytes:
    colors = _arrays.linear_colors("colors", _arrays.rows("colors", values, 3, 4))
    if (colors > 2).any():
        warn([f"colors reach {colors.max():g}, but floats run from 0 to 1; for levels up to 255 use uint8"])
    return np.pad(colors, ((0, 0), (0, 4 - colors.shape[1])), constant_values=1).tobytes()
