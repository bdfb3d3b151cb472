"""Reads trimesh's objects by their attributes, so that trimesh is no dependency."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _arrays
from ._material import Material
from ._mesh import Mesh
from ._node import Part

_PBR_KEYS = {
    "metallicFactor": "metallic",
    "roughnessFactor": "roughness",
    "emissiveFactor": "emissive",
    "doubleSided": "double_sided",
    "alphaCutoff": "alpha_cutoff",
    "baseColorTexture": "color_map",
    "normalTexture": "normal_map",
    "occlusionTexture": "occlusion_map",
    "emissiveTexture": "emissive_map",
}


def is_trimesh(thing: object) -> bool:
    """Whether it is a Trimesh, a PointCloud or a trimesh Scene."""
    return any(kind.__module__.startswith("trimesh.") for kind in type(thing).__mro__)


def placed_parts(scene: Any) -> Iterator[tuple[str, Any, Part]]:
    """The name, the matrix and the part of each node of a trimesh Scene that has vertices to draw."""
    parts = {name: part(geometry) for name, geometry in scene.geometry.items() if hasattr(geometry, "visual")}
    for node in scene.graph.nodes_geometry:
        matrix, name = scene.graph[node]
        if name in parts:
            yield str(node), matrix, parts[name]


def part(geometry: Any) -> Part:
    """The mesh and the material of a Trimesh or a PointCloud."""
    visual = getattr(geometry, "visual", None)
    kind = getattr(visual, "kind", None)
    if visual is None or not hasattr(geometry, "vertices"):
        raise TypeError(f"a trimesh {type(geometry).__name__} cannot be drawn; give a Trimesh, PointCloud or Scene")
    colors = _colors(geometry, visual.vertex_colors) if kind == "vertex" else None
    if not hasattr(geometry, "faces"):
        return Part(
            Mesh(geometry.vertices, colors=colors, topology="points"), Material(color=0.6 if colors is None else 1)
        )
    normals = _own_normals(geometry)
    if kind == "texture":
        uvs = None if visual.uv is None else np.asarray(visual.uv)[:, :2] * (1, -1) + (0, 1)
        colors = _colors(geometry, getattr(visual, "vertex_attributes", {}).get("color"))
        mesh = Mesh(geometry.vertices, geometry.faces, normals=normals, uvs=uvs, colors=colors)
        return Part(mesh, _material(visual.material))
    if kind == "face":
        corners, colors = geometry.faces.reshape(-1), _colors(geometry, np.repeat(visual.face_colors, 3, axis=0))
        mesh = Mesh(geometry.vertices[corners], normals=None if normals is None else normals[corners], colors=colors)
    else:
        mesh = Mesh(geometry.vertices, geometry.faces, normals=normals, colors=colors)
    blends = colors is not None and (colors[:, 3:] < 1).any()
    color = 0.6 if colors is None else 1
    return Part(mesh, Material(color=color, double_sided=True, alpha_mode="blend" if blends else "opaque"))


def _colors(geometry: Any, given: Any) -> _arrays.Floats | None:
    """Linear. Those of a glTF file are so already, though trimesh may have made bytes of them."""
    if given is None or not len(given):
        return None
    source = getattr(getattr(geometry, "source", None), "file_type", None)
    is_linear = "from_gltf_primitive" in geometry.metadata or source in ("gltf", "glb")
    return (_arrays.fractions if is_linear else _arrays.linear_colors)("colors", np.asarray(given))


def _own_normals(mesh: Any) -> NDArray[np.float64] | None:
    """Those of its file or its maker, and not those that trimesh makes when they are read, which round off all edges.

    Both lie in the same cache. Trimesh's are the mean of the faces by their angles, to the last digits of a double.
    """
    if "vertex_normals" not in getattr(mesh, "_cache", ()):
        return None
    normals = np.asarray(mesh.vertex_normals)
    shares = mesh.face_angles[:, :, None] * mesh.face_normals[:, None, :]
    sums = np.stack([np.bincount(mesh.faces.ravel(), shares[..., axis].ravel(), len(normals)) for axis in range(3)], 1)
    return None if np.allclose(normals * np.linalg.norm(sums, axis=1)[:, None], sums, rtol=0, atol=1e-10) else normals


def _material(given: Any) -> Material:
    if not hasattr(given, "baseColorFactor"):
        image, diffuse = getattr(given, "image", None), np.asarray(given.main_color) / 255
        return Material(color=diffuse[:3] if image is None else 1, color_map=image, double_sided=True)
    keys = {"metallic": 1, "roughness": 1, "emissive": 0, "alpha_mode": (given.alphaMode or "opaque").lower()}
    keys |= {ours: getattr(given, theirs) for theirs, ours in _PBR_KEYS.items() if getattr(given, theirs) is not None}
    if given.baseColorFactor is not None:
        *keys["color"], keys["opacity"] = np.asarray(given.baseColorFactor) / 255
    material = Material(metallic_map=given.metallicRoughnessTexture)
    return material.replace(roughness_map=material.metallic_map, **keys)
