"""Objects' boxes and masks, and COCO files of them."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._arrays import Matrix, Path
from ._errors import SceneError, warn
from ._keys import expect
from ._node import Node

if TYPE_CHECKING:
    from ._frame import Frame

Box = tuple[int, int, int, int]


class Annotation:
    """One object in a picture: a node that has a `label` with all that inherits it, or else one node's meshes.

    It is small, so a worker can send it without its frame.
    """

    __slots__ = ("_node", "_seen", "_whole", "bounds", "instance", "label", "name", "pose", "size")

    name: str
    """That of its node, or else of the nearest above that has one."""
    label: int
    """0 if it has none."""
    instance: int
    """Its place among its node's instances."""
    size: tuple[int, int]
    """The picture's width and height."""
    pose: Matrix
    """(4, 4): from its own axes to the world, with its scale."""
    bounds: Matrix
    """(2, 3): the least and the greatest corner of the box around it, in its own axes."""

    def __init__(self, size: tuple[int, int], row: tuple[Any, ...]) -> None:
        self.name, self.label, self.instance, self._node, pose, bounds, self._seen, self._whole = row
        self.size, self.pose, self.bounds = size, np.array(pose), np.array(bounds)

    def is_of(self, node: Node) -> bool:
        """Whether it stands for this node."""
        return bool(self._node == expect("node", node, Node)._id)

    @property
    def box(self) -> Box | None:
        """The left column, the top row, the width and the height of what is seen of it; None if it is hidden."""
        return _box(self._seen)

    @property
    def whole_box(self) -> Box | None:
        """The same around `whole_mask`."""
        return _box(self._whole)

    @property
    def mask(self) -> NDArray[np.bool_]:
        """(height, width): where it is seen."""
        return self._decoded(self._seen)

    @property
    def whole_mask(self) -> NDArray[np.bool_]:
        """(height, width): where it would be seen if nothing hid it."""
        return self._decoded(self._whole)

    @property
    def visible_share(self) -> float:
        """The share of `whole_mask` that is seen."""
        seen, whole = (int(np.diff(_runs(mask)).sum()) for mask in (self._seen, self._whole))
        return seen / whole

    @property
    def corners(self) -> Matrix:
        """(8, 3): its box in the world. Bits 0, 1 and 2 of a corner's index pick the greater x, y and z."""
        own = self.bounds[np.arange(8)[:, None] >> np.arange(3) & 1, np.arange(3)]
        return np.asarray(own @ self.pose[:3, :3].T + self.pose[:3, 3])

    def _decoded(self, mask: tuple[Any, bytes]) -> NDArray[np.bool_]:
        width, height = self.size
        flips = np.zeros(width * height + 1, np.bool_)
        flips[_runs(mask)] = True
        return np.logical_xor.accumulate(flips[:-1]).reshape(height, width)

    def _row(self) -> tuple[Any, ...]:
        boxes = self.pose.tolist(), self.bounds.tolist()
        return self.name, self.label, self.instance, self._node, *boxes, self._seen, self._whole

    def __repr__(self) -> str:
        return f"<Annotation {self.name!r}, label {self.label}, {self.visible_share:.0%} seen in {self.box}>"


def _box(mask: tuple[Any, bytes]) -> Box | None:
    return None if mask[0] is None else (mask[0][0], mask[0][1], mask[0][2], mask[0][3])


def _runs(mask: tuple[Any, bytes]) -> NDArray[np.uint32]:
    """The first pixel of each run, and the one after its last."""
    return np.frombuffer(mask[1], np.uint32).reshape(-1, 2)


class Coco:
    """Collects the annotations of many frames for one COCO file.

    Each label is a category, named by `categories` or else after its first object. Objects that have no label, or of
    which nothing is seen, are left out.
    """

    __slots__ = ("_categories", "_images")

    def __init__(self, categories: Mapping[int, str] | None = None) -> None:
        self._categories = dict(categories or {})
        if not all(isinstance(label, int | np.integer) and 0 < label < 2**32 for label in self._categories):
            raise SceneError(f"categories must have labels from 1 up as its keys, not {list(self._categories)}")
        self._images: dict[str, tuple[tuple[int, int], list[Annotation]]] = {}

    def add(self, file_name: Path, frame: Frame | Iterable[Annotation], size: tuple[int, int] | None = None) -> None:
        """Adds a frame under the name of its picture's file. Its annotations alone will do, with the `size`."""
        from ._frame import Frame

        annotations, size = (frame.annotations, frame.size) if isinstance(frame, Frame) else (list(frame), size)
        if size is None or any(expect("each", one, Annotation).size != tuple(size) for one in annotations):
            raise SceneError(f"size must be the width and the height of the annotations' picture, not {size}")
        self._images[os.fspath(file_name).replace(os.sep, "/")] = size, annotations

    def save(self, path: Path) -> None:
        """Writes the file, whole or not at all. Images are numbered from 1, in the order of their names."""
        images = [(name, size, [one._row() for one in found]) for name, (size, found) in self._images.items()]
        warn(_native.save_coco(path, self._categories, images))
