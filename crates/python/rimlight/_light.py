"""Lights."""

from __future__ import annotations

from typing import Any, Literal

from numpy.typing import ArrayLike

from . import _native
from ._keys import Key, Value, Vec3
from ._profile import Profile, native_profile, wrap_profile

LightType = Literal["sun", "point", "spot", "ambient", "rect"]


class Light(Value):
    """A light. Keywords set its attributes, which are the keys of a scene file's [[light]].

    Intensity 1 lights a white matte surface that faces the light, at 1 m if it has a position, to 1.
    A light never changes: move its node, or assign `node.light = node.light.replace(intensity=2)`.
    """

    __slots__ = ()

    type = Key[LightType]("The kind of light.")
    color = Key[Vec3]("Its colour.")
    intensity = Key[float]("Scales the colour.")
    specular = Key[Vec3 | None]("The colour of its highlights; None is color * intensity.")
    ambient = Key[float]("Adds color * ambient from all sides, faded by distance only.")
    shadows = Key[bool]("Whether it casts shadows.")
    position = Key[Vec3]("Where a point, spot or rect light is, within its node.")
    direction = Key[Vec3]("The way that a sun's, a spot's or a rect's light travels, within its node.")
    attenuation = Key[Vec3]("(a, b, c) of 1 / (a + b d + c d^2).")
    range = Key[float | None]("No light reaches beyond this; None is unlimited.")
    fade = Key[Literal["smooth", "linear"]]("How it dies away toward its range.")
    angle = Key[float]("The half-angle of a spot's cone.")
    inner_angle = Key[float | None]("A spot has full strength inside this; None is 0.8 * angle.")
    exponent = Key[float]("A spot is also scaled by cos^exponent of the angle off its axis.")
    size = Key[tuple[float, float]]("A rect's width and height. Size changes softness and not power.")
    up = Key[Vec3]("A rect's height lies along this, and a profile's horizontal angle 0 toward it.")
    radius = Key[float]("The radius of a point or spot light's glowing ball.")
    diameter = Key[float]("The diameter of a sun's disc, in degrees.")
    profile = Key[Profile | None](
        "Shapes a point or spot light's beam around `direction`, and turns a point that has none to point down.",
        wrap_profile,
        native_profile,
    )

    def __init__(self, type: LightType, **keys: Any) -> None:
        self._native = Light._of(_native.Light()).replace(type=type, **keys)._native

    @classmethod
    def sun(cls, direction: ArrayLike, **keys: Any) -> Light:
        """Parallel light that travels along `direction`."""
        return cls("sun", direction=direction, **keys)

    @classmethod
    def point(cls, position: ArrayLike, **keys: Any) -> Light:
        """Light from a point, in all directions."""
        return cls("point", position=position, **keys)

    @classmethod
    def spot(cls, position: ArrayLike, direction: ArrayLike, angle: float = 40, **keys: Any) -> Light:
        """Light from a point, within a cone of this half-angle."""
        return cls("spot", position=position, direction=direction, angle=angle, **keys)

    @classmethod
    def rect(cls, position: ArrayLike, direction: ArrayLike, size: ArrayLike = (1, 1), **keys: Any) -> Light:
        """A glowing rectangle of this width and height, which shines from one side, along `direction`."""
        return cls("rect", position=position, direction=direction, size=size, **keys)

    @staticmethod
    def _order(key: str) -> int:
        return {"type": -2, "profile": -1}.get(key, 0)

    def __repr__(self) -> str:
        return self._shown(Light("sun"), "type")

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, ({key: getattr(self, key) for key in self._keys},)


def _restored(keys: dict[str, Any]) -> Light:
    return Light(**keys)
