"""Cameras."""

from __future__ import annotations

from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _native
from ._arrays import Floats, Matrix
from ._errors import SceneError
from ._keys import Key, Value, Vec3

Convention = Literal["opencv", "opengl"]
Lens = Literal["pinhole", "fisheye", "panorama"]


class Intrinsics(NamedTuple):
    """A pinhole lens in pixels, as in OpenCV: (0, 0) is the centre of the top left pixel."""

    fx: float
    fy: float
    cx: float
    cy: float

    @property
    def matrix(self) -> Matrix:
        """K, which takes a point in OpenCV's camera axes to homogeneous pixels."""
        return np.array([[self.fx, 0, self.cx], [0, self.fy, self.cy], [0, 0, 1]], np.float64)


def as_intrinsics(numbers: list[float] | None) -> Intrinsics | None:
    return None if numbers is None else Intrinsics(*numbers)


def _four_numbers(intrinsics: ArrayLike | None) -> list[float] | None:
    if intrinsics is None:
        return None
    k = _arrays.numeric("intrinsics", intrinsics)
    if k.shape == (4,):
        return [float(number) for number in k]
    if k.shape != (3, 3) or not np.allclose([k[0, 1], k[1, 0], *k[2]], [0, 0, 0, 0, 1], atol=1e-6):
        raise SceneError("intrinsics must be (fx, fy, cx, cy), or [[fx, 0, cx], [0, fy, cy], [0, 0, 1]]")
    return [float(k[0, 0]), float(k[1, 1]), float(k[0, 2]), float(k[1, 2])]


def _coefficients(distortion: ArrayLike | None) -> list[float] | None:
    """OpenCV hands them out as a row, a column or a plain sequence."""
    if distortion is None:
        return None
    array = _arrays.numeric("distortion", distortion)
    if array.size not in array.shape or not np.isfinite(array).all():
        raise SceneError(f"distortion must be one row of finite numbers, not {array.tolist()}")
    return [float(number) for number in array.ravel()]


class Camera(Value):
    """A camera in the world, with one lens: `fov` (45 unless given), `ortho_height` or `intrinsics`.

    `lens` and `distortion` bend its view. A camera never changes: assign another to `scene.camera`.
    """

    __slots__ = ()

    position = Key[Vec3]("Where it stands.")
    target = Key[Vec3]("The point that it looks at, and that `turned` circles.")
    up = Key[Vec3]("The direction that is up in the picture.")
    fov = Key[float | None]("The vertical field of view of a perspective lens.")
    ortho_height = Key[float | None]("The picture's height in metres, in a parallel view.")
    intrinsics = Key[Intrinsics | None]("A calibrated lens: (fx, fy, cx, cy), or K.", as_intrinsics, _four_numbers)
    lens = Key[Lens]('A "pinhole", a "fisheye" (with a `fov` of 180 unless given) or a "panorama" of all directions.')
    distortion = Key[tuple[float, ...] | None](
        "OpenCV's coefficients: (k1, k2, p1, p2), which k3 or k3 to k6 may follow; or a fisheye's k1 to k4.",
        lambda numbers: numbers and tuple(numbers),
        _coefficients,
    )
    near = Key[float | None]("What is nearer than this, along the view axis, is cut away.")
    far = Key[float | None]("What is farther than this is cut away.")

    def __init__(self, position: ArrayLike, target: ArrayLike = (0, 0, 0), **keys: Any) -> None:
        self._native = Camera._of(_native.Camera()).replace(position=position, target=target, **keys)._native

    @classmethod
    def look_at(cls, position: ArrayLike, target: ArrayLike, **keys: Any) -> Camera:
        """A camera at `position` that looks at `target`, with +Y up unless `up` is given."""
        return cls(position, target, **keys)

    @classmethod
    def from_pose(cls, pose: ArrayLike, convention: Convention, **lens: Any) -> Camera:
        """A camera from the matrix that takes points from its own axes to the world.

        An "opencv" camera looks along +Z with +Y down, and an "opengl" one along -Z with +Y up.
        """
        return cls._of(_native.Camera.from_pose(_arrays.matrix("pose", pose), convention)).replace(**lens)

    @classmethod
    def calibrated(cls, intrinsics: ArrayLike, pose: ArrayLike, convention: Convention, **keys: Any) -> Camera:
        """A camera from (fx, fy, cx, cy) or the matrix K, and a pose as in `from_pose`. It may have a `distortion`."""
        return cls.from_pose(pose, convention, intrinsics=intrinsics, **keys)

    def replace(self, **keys: Any) -> Camera:
        """A copy with other values for some attributes."""
        if sum(keys.get(lens) is not None for lens in ("fov", "ortho_height", "intrinsics")) > 1:
            raise SceneError("a camera has only one of fov, ortho_height and intrinsics")
        return super().replace(**keys)

    def turned(self, degrees: float) -> Camera:
        """The camera turned about the vertical through its target."""
        return self._of(self._native.turned(degrees))

    def pose(self, convention: Convention) -> Matrix:
        """The matrix that takes points from the camera's axes to the world. Its inverse is the extrinsic matrix."""
        return np.array(self._native.pose(convention), np.float64)

    def project(self, points: ArrayLike, size: tuple[int, int]) -> Floats:
        """The (n, 2) pixels of (n, 3) points of the world, in a picture of this size; NaN where the lens sees none."""
        pixels = self._native.project(size, _arrays.floats(_arrays.rows("points", points, 3)))
        return np.frombuffer(pixels, np.float32).reshape(-1, 2)

    @staticmethod
    def _order(key: str) -> int:
        return -1 if key == "lens" else 0

    def _given(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in self._keys if self._get(key) not in (None, "pinhole")}

    def __repr__(self) -> str:
        return self._shown(self, *self._given())

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (self._given(),)


def _restored(keys: dict[str, Any]) -> Camera:
    return Camera(**keys)
