"""Materials and their textures."""

from __future__ import annotations

import os
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _native
from ._arrays import Path
from ._errors import SceneError, warn
from ._keys import Key, Value, Vec3

ColorSpace = Literal["srgb", "linear"]


class Texture:
    """An 8-bit picture, top row first, from an array of (height, width) or (height, width, 1 to 4) or a PIL image.

    Integers run from 0 to 255 (uint16 to 65535), and floats from 0 to 1. Without a `color_space` the picture is sRGB
    in a colour's map and linear in any other.
    """

    __slots__ = ("_color_space", "_made")

    def __init__(self, pixels: ArrayLike, color_space: ColorSpace | None = None) -> None:
        self._color_space = color_space
        self._made = {color_space or "srgb": _native_texture(_levels(pixels), color_space or "srgb")}

    @classmethod
    def load(cls, path: Path, color_space: ColorSpace | None = None, *, confine: Path | None = None) -> Texture:
        """Reads a PNG, JPEG, WebP, TGA, BMP or KTX2 file."""
        native, warnings = _native.Texture.load(path, color_space or "srgb", confine)
        warn(warnings)
        return cls._of(native, color_space)

    @classmethod
    def _of(cls, native: _native.Texture, color_space: ColorSpace | None) -> Texture:
        made = cls.__new__(cls)
        made._color_space, made._made = color_space, {color_space or "srgb": native}
        return made

    @property
    def size(self) -> tuple[int, int]:
        """Width and height."""
        return self._made[self._color_space or "srgb"].size()

    @property
    def rgba(self) -> NDArray[np.uint8]:
        """A copy of its pixels: (height, width, 4)."""
        width, height = self.size
        return np.frombuffer(self._made[self._color_space or "srgb"].rgba(), np.uint8).reshape(height, width, 4)

    def _native_in(self, usual: ColorSpace) -> _native.Texture:
        """Called by the native side, with the colour space that the map's slot usually has."""
        space = self._color_space or usual
        if space not in self._made:
            self._made[space] = _native_texture(self.rgba, space)
        return self._made[space]

    def __deepcopy__(self, memo: object) -> Texture:
        return self

    def __repr__(self) -> str:
        return "<Texture {}x{}>".format(*self.size)


def _levels(pixels: Any) -> NDArray[np.uint8]:
    # A PIL image with a palette would come as its indices.
    if getattr(pixels, "mode", None) in ("1", "P", "PA", "CMYK", "YCbCr"):
        pixels = pixels.convert("RGBA")
    array = _arrays.numeric("pixels", pixels)
    if not (array.ndim == 2 or (array.ndim == 3 and 1 <= array.shape[2] <= 4)):
        raise SceneError(f"pixels must have the shape (height, width) or (height, width, 1 to 4), not {array.shape}")
    if array.dtype != np.uint8:
        values = _arrays.fractions("pixels", array)
        if not np.isfinite(values).all() or (values > 2).any():
            raise SceneError(f"pixels of {array.dtype} must be from 0 to 1; for levels up to 255 use uint8")
        array = (values.clip(0, 1) * 255 + 0.5).astype(np.uint8)
    return np.atleast_3d(array)


def _native_texture(levels: NDArray[np.uint8], color_space: ColorSpace) -> _native.Texture:
    height, width, channels = levels.shape
    return _native.Texture((height, width, channels), levels.tobytes(), color_space)


@dataclass(frozen=True)
class Map:
    """A texture and how it lies on a mesh. The keywords are those of a map in a scene file.

    Without a `channel`, a one-channel map reads glTF's, which suits grey and packed pictures alike.
    """

    texture: Texture
    _: KW_ONLY
    channel: Literal["r", "g", "b", "a"] | None = None
    uv_set: int = 0
    wrap: Literal["repeat", "clamp", "mirror"] = "repeat"
    filter: Literal["linear", "nearest"] = "linear"
    scale: float | tuple[float, float] = 1
    rotation: float = 0
    offset: float | tuple[float, float] = 0
    min_filter: Literal["linear", "nearest"] = "linear"
    mip_filter: Literal["linear", "nearest"] | None = "linear"

    def __post_init__(self) -> None:
        object.__setattr__(self, "texture", _as_texture(self.texture))


def _as_texture(given: Any) -> Texture:
    if isinstance(given, Texture):
        return given
    return Texture.load(given) if isinstance(given, str | os.PathLike) else Texture(given)


def _map(doc: str) -> Key[Texture | None]:
    return Key(
        f"{doc} Takes a Map, a Texture, an array or a path.",
        lambda native: native and Texture._of(native, "srgb" if native.is_srgb() else "linear"),
        lambda given: given if given is None or isinstance(given, Map) else Map(given),
    )


class Material(Value):
    """How a surface answers light. Keywords set its attributes, which are the keys of a scene file's material.

    As there, an opacity under 1 or a colour map with alpha blends unless `alpha_mode` is given, and a map that is
    given without its factor sets the factor to 1. A material never changes: assign a `replace`d copy to the node.
    """

    __slots__ = ("_leaves_sides",)
    _leaves_sides: bool

    name = Key[str]("For people.")
    shading = Key[Literal["pbr", "phong", "mirror", "unlit", "custom"]]("The lighting model.")
    color = Key[Vec3]("The base colour.")
    emissive = Key[Vec3]("Light that it gives off.")
    opacity = Key[float]("From 0 to 1.")
    alpha_mode = Key[Literal["opaque", "mask", "blend"]]("What opacity means.")
    alpha_cutoff = Key[float]("The least opacity that a mask keeps.")
    double_sided = Key[bool]("Whether back faces are drawn. Left out, a node that is given it keeps its sides.")
    normal_scale = Key[float]("Scales the normal map's slopes.")
    occlusion_strength = Key[float]("How much of the occlusion map applies.")
    metallic = Key[float]("From 0 (dielectric) to 1 (metal).")
    roughness = Key[float]("Perceptual roughness, from 0 to 1.")
    ior = Key[float]("The index of refraction.")
    specular = Key[float]("The strength of the reflection; 0 is pure Lambert. A colour sets `specular_color`.")
    specular_color = Key[Vec3]("PBR: tints a dielectric's reflection. Phong: the colour of the highlight.")
    shininess = Key[float]("Phong's exponent.")
    specular_tint = Key[float]("How far Phong's highlight takes the base colour.")
    blinn = Key[bool]("Phong's highlight from the half vector.")
    clearcoat = Key[float]("The strength of a clear layer on top.")
    clearcoat_roughness = Key[float]("The clear layer's roughness.")
    clearcoat_normal_scale = Key[float]("Scales the clear layer's normal map.")
    sheen_color = Key[Vec3]("The colour of cloth's sheen; black is none.")
    sheen_roughness = Key[float]("The sheen's roughness.")
    transmission = Key[float]("How much light passes through in place of being diffused.")
    diffuse_transmission = Key[float]("How much of the diffused light leaves on the far side.")
    diffuse_transmission_color = Key[Vec3]("The colour of that light, in place of the base colour.")
    thickness = Key[float]("The depth of the volume under the surface; 0 is a thin wall.")
    attenuation_color = Key[Vec3]("What white light has become after `attenuation_distance` in the volume.")
    attenuation_distance = Key[float]("In metres; infinite for a clear volume.")
    dispersion = Key[float]("20 over the Abbe number.")
    anisotropy = Key[float]("How far highlights stretch along the tangent.")
    anisotropy_rotation = Key[float]("Turns that direction.")
    iridescence = Key[float]("The strength of a thin film's colours.")
    iridescence_ior = Key[float]("The film's index of refraction.")
    iridescence_thickness = Key[tuple[float, float]]("The film's least and greatest thickness in nanometres.")

    color_map = _map("Multiplies `color`, and its alpha multiplies `opacity`.")
    normal_map = _map("Tangent-space normals, +Y up.")
    occlusion_map = _map("Darkens ambient and environment light.")
    emissive_map = _map("Multiplies `emissive`.")
    opacity_map = _map("Multiplies `opacity`.")
    metallic_map = _map("Multiplies `metallic`.")
    roughness_map = _map("Multiplies `roughness`.")
    specular_map = _map("Multiplies PBR's `specular` or Phong's `specular_color`.")
    specular_color_map = _map("Multiplies `specular_color`.")
    clearcoat_map = _map("Multiplies `clearcoat`.")
    clearcoat_roughness_map = _map("Multiplies `clearcoat_roughness`.")
    clearcoat_normal_map = _map("The clear layer's tangent-space normals.")
    sheen_color_map = _map("Multiplies `sheen_color`.")
    sheen_roughness_map = _map("Multiplies `sheen_roughness`.")
    transmission_map = _map("Multiplies `transmission`.")
    diffuse_transmission_map = _map("Multiplies `diffuse_transmission`.")
    diffuse_transmission_color_map = _map("Multiplies `diffuse_transmission_color`.")
    thickness_map = _map("Multiplies `thickness`.")
    anisotropy_map = _map("A tangent-space direction in red and green, and strength in blue.")
    iridescence_map = _map("Multiplies `iridescence`.")
    iridescence_thickness_map = _map("Picks between the film's least and greatest thickness.")

    def __init__(self, **keys: Any) -> None:
        self._native = Material._of(_native.Material()).replace(**keys)._native
        self._leaves_sides = "double_sided" not in keys

    def replace(self, **keys: Any) -> Material:
        """A copy with other values for some attributes."""
        made = super().replace(**keys)
        made._leaves_sides = getattr(self, "_leaves_sides", False) and "double_sided" not in keys
        return made

    def _for_both_sides(self) -> Material:
        """What a part gets in place of a double-sided material. Its mesh may be open, or wound either way."""
        return self.replace(double_sided=True) if getattr(self, "_leaves_sides", False) else self

    @staticmethod
    def _order(key: str) -> int:
        return 1 if key.endswith("_map") else {"shading": 0, "alpha_cutoff": 3, "alpha_mode": 4}.get(key, 2)

    def __repr__(self) -> str:
        return self._shown(Material())
