"""Finished pictures."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import DTypeLike, NDArray

from . import _native
from ._annotation import Annotation
from ._arrays import Floats, Path
from ._camera import Camera, Intrinsics, as_intrinsics
from ._errors import warn
from ._keys import expect
from ._node import Node

Pass = Literal["color", "depth", "normal", "albedo", "id", "label", "position", "object_position", "triangle", "flow"]
Format = Literal["png", "jpg", "webp", "exr", "gif"]

# In the native side's order.
_LAYOUTS: dict[str, tuple[type[np.generic], tuple[int, ...]]] = {
    "color": (np.uint8, (4,)),
    "linear": (np.float32, (4,)),
    "depth": (np.float32, ()),
    "normal": (np.float32, (3,)),
    "albedo": (np.float32, (3,)),
    "position": (np.float32, (3,)),
    "object_position": (np.float32, (3,)),
    "flow": (np.float32, (2,)),
    "id": (np.uint32, ()),
    "label": (np.uint32, ()),
    "triangle": (np.int32, ()),
}


@dataclass(frozen=True)
class Object:
    """What an id stands for: one instance of one node's meshes.

    `name` is the node's, or else that of the nearest node above that has one. `path` joins all those names with "/".
    """

    id: int
    name: str
    path: str
    instance: int
    _node: int = field(repr=False)
    label: int = 0


class Frame:
    """A finished picture as numpy arrays, top row first. It shows itself in a notebook, and it can be pickled.

    All arrays but `color` are there only if they were asked for in `passes`.
    """

    __slots__ = ("_annotations", "_arrays", "camera", "objects", "size", "warnings")

    size: tuple[int, int]
    """Width and height."""
    camera: Camera
    """The camera that saw it, also where the scene was framed automatically."""
    objects: dict[int, Object]
    """What each id stands for; empty without the id pass."""
    warnings: list[str]
    """What was not drawn as the scene asked."""

    def __init__(self, native: _native.Frame) -> None:
        self.size, self.camera, self.warnings = native.size(), Camera._of(native.camera()), native.warnings()
        self.objects = {row[0]: Object(*row) for row in native.objects()}
        rows = native.annotations()
        self._annotations = None if rows is None else [Annotation(self.size, row) for row in rows]
        self._arrays: dict[str, NDArray[Any]] = {
            name: np.frombuffer(data, dtype).reshape(*self.size[::-1], *channels)
            for (name, (dtype, channels)), data in zip(_LAYOUTS.items(), native.arrays(), strict=True)
            if data
        }

    @property
    def color(self) -> NDArray[np.uint8]:
        """(height, width, 4): sRGB red, green and blue, and straight alpha."""
        return self._array("color")

    @property
    def linear(self) -> Floats:
        """(height, width, 4): premultiplied linear RGBA, after exposure and before the tone map."""
        return self._array("linear")

    @property
    def depth(self) -> Floats:
        """(height, width): metres along the view axis, or from a fisheye or a panorama; 0 on the background."""
        return self._array("depth")

    @property
    def normal(self) -> Floats:
        """(height, width, 3): unit normals in the world, normal maps included; 0 on the background."""
        return self._array("normal")

    @property
    def albedo(self) -> Floats:
        """(height, width, 3): linear base colour; 0 on the background."""
        return self._array("albedo")

    @property
    def ids(self) -> NDArray[np.uint32]:
        """(height, width): the key into `objects` of each pixel, never blended; 0 on the background.

        Ids count what is shown, so they shift when an object is hidden or removed. `labels` do not.
        """
        return self._array("id")

    @property
    def labels(self) -> NDArray[np.uint32]:
        """(height, width): the `label` that each pixel's node has or inherits; 0 where there is none."""
        return self._array("label")

    @property
    def position(self) -> Floats:
        """(height, width, 3): points of the world; 0 on the background."""
        return self._array("position")

    @property
    def object_position(self) -> Floats:
        """(height, width, 3): the same points in the axes of the node that has the label, or else the mesh."""
        return self._array("object_position")

    @property
    def triangles(self) -> NDArray[np.int32]:
        """(height, width): the index of the triangle, counted through its node's parts; -1 where there is none."""
        return self._array("triangle")

    @property
    def flow(self) -> Floats:
        """(height, width, 2): the pixels that each point moves right and down on its way to the scene `flow_to`.

        They are NaN where the point is not in that scene, or its lens cannot see it.
        """
        return self._array("flow")

    @property
    def annotations(self) -> list[Annotation]:
        """The boxes and masks of each object that is in the picture, hidden or not."""
        # A frame that was pickled by an earlier release has no such attribute.
        found: list[Annotation] | None = getattr(self, "_annotations", None)
        if found is None:
            raise AttributeError("this frame has no annotations: render it with passes=['annotations']")
        return found

    @property
    def intrinsics(self) -> Intrinsics | None:
        """The camera's lens in this picture's pixels; None if it is orthographic or a panorama."""
        return as_intrinsics(self.camera._native.intrinsics(self.size))

    def mask(self, node: Node) -> NDArray[np.bool_]:
        """(height, width): where a node, or any below it, is seen. It needs the id pass."""
        nodes = set(expect("node", node, Node)._get("subtree"))
        return np.isin(self.ids, [seen.id for seen in self.objects.values() if seen._node in nodes])

    def save(self, path: Path, pass_: Pass = "color") -> None:
        """Writes one pass as .png, .jpg, .webp or .exr. The file appears whole or not at all.

        Colour in EXR needs the "linear" pass. Depth in PNG is 16-bit millimetres. The id pass also writes its table,
        to the same path with ".json" added. Positions, triangles and flow need EXR.
        """
        warn(self._native(pass_).save(pass_, path))

    def encode(self, format: Format = "png", pass_: Pass = "color") -> bytes:
        """The bytes of the file that `save` would write, with the same warnings."""
        data, losses = self._native(pass_).encode(pass_, format)
        warn(losses)
        return data

    def _native(self, pass_: str) -> _native.Frame:
        wanted = self._arrays.keys() & {"color", "linear" if pass_ == "color" else pass_}
        arrays = [self._arrays[name].tobytes() if name in wanted else b"" for name in _LAYOUTS]
        objects = [(row.name, row.path, row.instance, row.label) for row in self.objects.values()]
        return _native.Frame(self.size, arrays, objects)

    def _array(self, name: str) -> NDArray[Any]:
        if name not in self._arrays:
            raise AttributeError(f"this frame has no {name} pass: render it with passes=[{name!r}]")
        return self._arrays[name]

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return self.color.astype(dtype or np.uint8, copy=bool(copy))

    def _repr_png_(self) -> bytes:
        return self.encode("png")

    def __repr__(self) -> str:
        return f"<Frame {self.size[0]}x{self.size[1]} with {', '.join(self._arrays)}>"
