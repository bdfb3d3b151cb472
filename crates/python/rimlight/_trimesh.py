"""Reads trimesh's objects by their attributes, so that trimesh is no dependency."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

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
    colors = visual.vertex_colors if kind == "vertex" and len(visual.vertex_colors) else None
    if not hasattr(geometry, "faces"):
        return Part(
            Mesh(geometry.vertices, colors=colors, topology="points"), Material(color=0.6 if colors is None else 1)
        )
    # Reading `vertex_normals` where the file had none would round off every edge.
    normals = geometry.vertex_normals if "vertex_normals" in getattr(geometry, "_cache", ()) else None
    if kind == "texture":
        uvs = None if visual.uv is None else np.asarray(visual.uv)[:, :2] * (1, -1) + (0, 1)
        return Part(Mesh(geometry.vertices, geometry.faces, normals=normals, uvs=uvs), _material(visual.material))
    if kind == "face":
        corners, colors = geometry.faces.reshape(-1), np.repeat(visual.face_colors, 3, axis=0)
        mesh = Mesh(geometry.vertices[corners], normals=None if normals is None else normals[corners], colors=colors)
    else:
        mesh = Mesh(geometry.vertices, geometry.faces, normals=normals, colors=colors)
    blends = colors is not None and (colors[:, 3:] < 255).any()
    color = 0.6 if colors is None else 1
    return Part(mesh, Material(color=color, double_sided=True, alpha_mode="blend" if blends else "opaque"))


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
