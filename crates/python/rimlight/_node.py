"""Nodes of a scene's tree."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _native
from ._arrays import Floats, Matrix
from ._errors import SceneError
from ._keys import Key, Keyed, Vec3, expect
from ._light import Light
from ._material import Material
from ._mesh import Mesh
from ._pickling import copy_of


class Part(NamedTuple):
    """A mesh with its material."""

    mesh: Mesh
    material: Material


def _parts(native: list[tuple[_native.Mesh, _native.Material]]) -> tuple[Part, ...]:
    return tuple(Part(Mesh._of(mesh), Material._of(material)) for mesh, material in native)


def _native_parts(parts: Iterable[tuple[Mesh, Material]]) -> list[tuple[_native.Mesh, _native.Material]]:
    return [(expect("mesh", mesh, Mesh)._native, expect("material", made, Material)._native) for mesh, made in parts]


def _matrices(columns: bytearray) -> Floats:
    return np.frombuffer(columns, np.float32).reshape(-1, 4, 4).transpose(0, 2, 1)


def _columns(matrices: ArrayLike) -> bytes:
    array = _arrays.numeric("instances", matrices)
    if array.size and array.shape[1:] != (4, 4):
        raise SceneError(f"instances must have the shape (n, 4, 4), not {array.shape}")
    return _arrays.floats(array.reshape(-1, 4, 4).transpose(0, 2, 1))


class Node(Keyed):
    """A place in a scene's tree, as `Scene.add` returns it. Assign to its attributes to change the scene.

    Its transform is scale, then rotation, then position.
    """

    __slots__ = ("_id", "_scene")

    name = Key[str]("For people, for `Scene.find` and for the table of ids.")
    matrix = Key[Matrix]("From its own space to its parent's.", np.array, lambda rows: _arrays.matrix("matrix", rows))
    position = Key[Vec3]("Relative to its parent.")
    rotation = Key[Vec3]("Degrees about X, then Y, then Z.")
    scale = Key[Vec3]("Along its own axes; one number scales all three.")
    parts = Key[tuple[Part, ...]]("The meshes that are drawn here, with their materials.", _parts, _native_parts)
    instances = Key[Floats]("(n, 4, 4). If there are any, the parts are drawn once for each.", _matrices, _columns)
    light = Key[Light | None](
        "A light that moves with it.",
        lambda native: native and Light._of(native),
        lambda light: None if light is None else expect("light", light, Light)._native,
    )
    visible = Key[bool]("False hides its parts and its light, and those of all below it.")
    cast_shadows = Key[bool]("False stops it, and all below it, from casting shadows.")
    receive_shadows = Key[bool]("False keeps shadows off it and all below it.")
    label = Key[int | None]("Its value in the label pass, and that of all below it whose own is None.")
    morph_weights = Key[tuple[float, ...]]("The weights of its meshes' morph targets.", tuple)

    def __init__(self, scene: _native.Scene, id: int) -> None:
        self._scene, self._id = scene, id

    @property
    def parent(self) -> Node | None:
        """The node above it. Given another, it keeps its local transform."""
        parent = self._get("parent")
        return None if parent is None else Node(self._scene, parent)

    @parent.setter
    def parent(self, parent: Node | None) -> None:
        self._set("parent", None if parent is None else id_in(self._scene, parent))

    @property
    def children(self) -> list[Node]:
        """The nodes right below it."""
        return [Node(self._scene, child) for child in self._get("children")]

    @property
    def subtree(self) -> list[Node]:
        """It and all below it, parents before their children."""
        return [Node(self._scene, node) for node in self._get("subtree")]

    @property
    def world_matrix(self) -> Matrix:
        """From its own space to the world."""
        return np.array(self._get("world_matrix"))

    @property
    def material(self) -> Material | None:
        """The material of the first part in or below it. Assigning gives one to all of them."""
        return next((part.material for node in self.subtree for part in node.parts), None)

    @material.setter
    def material(self, material: Material) -> None:
        two_sided = expect("material", material, Material)._for_both_sides()
        for node in self.subtree:
            node.parts = [Part(mesh, two_sided if old.double_sided else material) for mesh, old in node.parts]

    @property
    def mesh(self) -> Mesh | None:
        """The mesh of the first part in or below it. Where there is just one, assigning replaces it."""
        return next((part.mesh for node in self.subtree for part in node.parts), None)

    @mesh.setter
    def mesh(self, mesh: Mesh) -> None:
        holders = [(node, part) for node in self.subtree for part in node.parts]
        if len(holders) != 1:
            raise SceneError(f"mesh can replace a single part, and this node has {len(holders)}; assign to `parts`")
        [(node, old)] = holders
        node.parts = [Part(mesh, old.material)]

    def _get(self, key: str) -> Any:
        return self._scene.get_of(self._id, key)

    def _set(self, key: str, value: Any) -> None:
        self._scene.set_of(self._id, key, value)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Node) and self._scene is other._scene and self._id == other._id

    def __deepcopy__(self, memo: dict[int, Any]) -> Node:
        return Node(copy_of(self._scene, memo), self._id)

    def __hash__(self) -> int:
        return hash(self._id)

    def __repr__(self) -> str:
        try:
            return f"<Node {self.name!r} at {self.position}>"
        except SceneError:
            return "<Node, removed>"


def id_in(scene: _native.Scene, node: Node) -> int:
    """The native id of a node, which must be one of this scene's."""
    if expect("the node", node, Node)._scene is not scene:
        raise SceneError("the node belongs to another scene")
    return node._id
