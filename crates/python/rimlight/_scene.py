"""Scenes."""

from __future__ import annotations

import os
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _native, _trimesh
from ._arrays import Matrix, Path
from ._camera import Camera
from ._environment import Environment, native_environment
from ._errors import SceneError, warn
from ._keys import Key, Keyed, Vec3, check_keys
from ._light import Light
from ._material import Material, Texture
from ._mesh import Mesh
from ._node import Node, Part, id_in
from ._pickling import copy_of

Axis = Literal["x", "y", "z"]

# The rotation that brings each axis to +Y.
_UPRIGHT = {"x": (0, 0, 90), "y": (0, 0, 0), "z": (-90, 0, 0)}


class Clip(NamedTuple):
    """One animation of a model, with its length in seconds."""

    name: str
    duration: float


def _native_picture(given: Texture | Path | ArrayLike | None) -> _native.Texture | None:
    if given is None:
        return None
    if isinstance(given, str | os.PathLike):
        native, warnings = _native.Texture.load_background(given)
        warn(warnings)
        return native
    return (given if isinstance(given, Texture) else Texture(given))._native_in("srgb")


def _later_scene(native: _native.Scene | None) -> Scene | None:
    if native is None:
        return None
    scene = Scene()
    scene._native = native
    return scene


def _native_later(given: object) -> _native.Scene | None:
    if given is not None and not isinstance(given, Scene):
        raise SceneError(f"flow_to must be a rimlight.Scene or None, not {type(given).__name__}")
    return None if given is None else given._native.copy()


class Scene(Keyed):
    """All that a picture is made from. A new one is empty and unlit, and keywords set its attributes.

    Anything may change between frames, and a renderer prepares only what did.
    """

    __slots__ = ("_files", "_native", "warnings")

    environment = Key[Environment | None](
        'The light around it. Also takes a path, the name of a preset or "sky".',
        lambda native: native and Environment._of(native),
        native_environment,
    )
    background = Key[Literal["environment", "transparent"] | Vec3]("What shows behind the objects.")
    background_picture = Key[Texture | None](
        "Takes the place of `background`, until that is set. Also takes a path or an array.",
        lambda native: native and Texture._of(native, "srgb" if native.is_srgb() else "linear"),
        _native_picture,
    )
    ground = Key[bool]("Stands the objects on an unseen floor that shows only their shadow.")
    size = Key[tuple[int, int]]("The picture's width and height.")
    quality = Key[Literal["fast", "high", "exact"]]("How far light is followed.")
    samples = Key[int]("Paths in a pixel, for the exact quality.")
    denoise = Key[bool]("Whether the exact quality filters its noise away.")
    seed = Key[int]("Picks the random numbers of the high and exact qualities.")
    aa = Key[int]("Coverage samples in a pixel: 1, 4 or 16.")
    tone_map = Key[Literal["neutral", "agx", "aces", "none"]]("How light is brought into the range of a screen.")
    exposure = Key[float]("In stops.")
    metered_exposure = Key[float]("The stops of `exposure` that unlit colours do not follow.")
    ambient_occlusion = Key[bool]("Computed contact occlusion with one bounce of light.")
    terms = Key[frozenset[str]](
        "Those of ambient, diffuse, specular, environment, shadows, occlusion, bounce, reflections in use.", frozenset
    )
    show = Key[str]('"lit", or one input alone: "normals", "base_color", "roughness", "metallic" or "n_dot_l".')
    show_lights = Key[bool]("Draws a marker for each light.")
    passes = Key[frozenset[str]](
        "What a frame gets besides its colour: linear, depth, normal, albedo, id, label, position, object_position, "
        "triangle, flow, annotations.",
        frozenset,
    )
    flow_to = Key["Scene | None"](
        "A copy of it in another pose, to which the flow pass leads. Later changes to that copy do not count.",
        _later_scene,
        _native_later,
    )
    f_stop = Key[float | None]("The aperture, which blurs what is out of focus; None is a pinhole.")
    focus = Key[float | Vec3 | None]("What is sharp: a distance or a point; None is the camera's target.")
    bloom = Key[float]("The share of all light that is spread into a glow, from 0 to 1.")
    white_balance = Key[float | Vec3 | None]("The light that is to look white: kelvin, or its colour.")
    wireframe = Key[float]("The width in pixels of lines over every edge of the triangles; 0 draws none.")
    outline = Key[float]("The width in pixels of lines over silhouettes, borders and creases; 0 draws none.")
    outline_angle = Key[float]("Faces that turn by more than this many degrees meet in a crease.")
    wire_color = Key[Vec3]("The colour of the wireframe and the outlines.")
    point_size = Key[float | None]("The width of points in pixels; None is 3, and more above 720 rows.")
    line_width = Key[float | None]("The width of lines in pixels; None is 1.5, and more above 720 rows.")

    warnings: list[str]
    """What was wrong with the files that it was loaded from."""

    def __init__(self, **keys: Any) -> None:
        self._native, self.warnings = _native.Scene(), []
        self._files: list[Path] = []
        self._update("Scene", keys)

    def add(
        self,
        thing: Mesh | Light | Camera | Scene | Path | Any = None,
        /,
        material: Material | None = None,
        *,
        up: Axis = "y",
        **keys: Any,
    ) -> Node:
        """Adds something to the tree and returns its node. Keywords set the node's attributes.

        `thing` is a Mesh, a Light, a Camera, another Scene, the path of a model, a trimesh object (a Trimesh, a
        PointCloud or a Scene), or nothing for a group. A light's or a camera's position becomes the node's.
        `up` is the axis that is up in a model or a mesh. Unless it is "y", the node is a group over the turned thing.
        """
        check_keys("Node", keys, (*Node._keys, "parent"))
        node = self._new_node(thing if up == "y" else _upright(thing, up))
        try:
            if material is not None:
                node.material = material
            for key in (key for key in (*Node._keys, "parent") if key in keys):
                setattr(node, key, keys[key])
        except BaseException:
            self.remove(node)
            raise
        return node

    def remove(self, node: Node) -> None:
        """Takes a node out, with all below it."""
        self._native.remove(id_in(self._native, node))

    def find(self, name: str) -> Node | None:
        """The first node of this name."""
        found = self._native.find(name)
        return None if found is None else Node(self._native, found)

    @property
    def nodes(self) -> list[Node]:
        """All nodes."""
        return [Node(self._native, node) for node in self._native.nodes()]

    @property
    def cameras(self) -> list[Node]:
        """The nodes that have a camera."""
        return [Node(self._native, node) for node in self._native.cameras()]

    @property
    def camera(self) -> Camera | Node | None:
        """A Camera, a node that has one (also by name or index), or None to frame the objects."""
        camera = self._native.get("camera")
        return Node(self._native, camera) if isinstance(camera, int) else camera and Camera._of(camera)

    @camera.setter
    def camera(self, camera: Camera | Node | str | int | None) -> None:
        if camera is None or isinstance(camera, Camera):
            self._native.set("camera", camera and camera._native)
        elif isinstance(camera, Node):
            self._native.set("camera", id_in(self._native, camera))
        else:
            self._native.set("camera", self._native.find_camera(camera))

    def resolved_camera(self) -> Camera:
        """The camera that `camera` stands for, at the picture's size."""
        return Camera._of(self._native.resolved_camera())

    def framed(self, from_: ArrayLike, *, fov: float = 30, ortho: bool = False) -> Camera:
        """A camera that lies toward `from_` of the objects and fills the picture with them."""
        like = Camera(from_, ortho_height=1) if ortho else Camera(from_, fov=fov)
        return Camera._of(self._native.framed(like._native))

    @property
    def bounds(self) -> Matrix | None:
        """The least and the greatest corner of a box around all visible geometry, (2, 3); None if there is none."""
        corners = self._native.bounds()
        return None if corners is None else np.array(corners)

    @property
    def clips(self) -> list[Clip]:
        """The animations of its models."""
        return [Clip(*clip) for clip in self._native.clips()]

    def animate(self, time: float, clip: str | int | None = None) -> None:
        """Poses the models as after `time` seconds of a clip, or else of the first clip for each thing that moves."""
        self._native.animate(time, clip)

    def apply_default_look(self, environment: Environment | Path = "studio") -> None:
        """Sets it up as a bare model is: framed, on a shadow-catching ground, before a quiet backdrop."""
        self._native.apply_default_look(native_environment(environment))

    def copy(self) -> Scene:
        """A scene that changes apart from this one. Meshes, textures and the bake are shared, so it is cheap."""
        scene = Scene()
        scene._native, scene.warnings, scene._files = self._native.copy(), [*self.warnings], self._files
        return scene

    __copy__ = copy

    def save(self, path: Path) -> None:
        """Writes a scene file. What was made in memory goes into a folder beside it: `shot_files` for `shot.toml`.

        Models that came from files are named by their paths, and a scene file that it was loaded from keeps its
        comments. `passes` and `flow_to` are not saved.
        """
        warn(self._native.save(path))

    def _new_node(self, thing: Any) -> Node:
        if thing is None or isinstance(thing, Mesh | Light | Camera):
            part = Part(thing, Material()) if isinstance(thing, Mesh) else None
        elif _trimesh.is_trimesh(thing) and not hasattr(thing, "graph"):
            part = _trimesh.part(thing)
        else:
            other = as_scene(thing)
            self.warnings += other.warnings
            return Node(self._native, self._native.add_scene(other._native.copy()))
        node = Node(self._native, self._native.add())
        if part:
            node.parts = [part]
        elif isinstance(thing, Light):
            node.light, node.position = thing.replace(position=(0, 0, 0)), thing.position
        elif isinstance(thing, Camera):
            node._set("camera", thing._native)
        return node

    def _update(self, owner: str, keys: dict[str, Any], original: Scene | None = None) -> None:
        """Sets attributes. A copy takes the nodes of its `original` for its own."""
        check_keys(owner, keys, (*self._keys, "camera"))
        for key, value in keys.items():
            setattr(
                self,
                key,
                Node(self._native, id_in(original._native, value)) if original and isinstance(value, Node) else value,
            )

    def _get(self, key: str) -> Any:
        return self._native.get(key)

    def _set(self, key: str, value: Any) -> None:
        self._native.set(key, value)

    def __deepcopy__(self, memo: dict[int, Any]) -> Scene:
        scene = self.copy()
        scene._native = copy_of(self._native, memo)
        return scene

    def __repr__(self) -> str:
        return "<Scene of {} nodes, {}x{}>".format(len(self._native.nodes()), *self.size)


def load(
    path: Path,
    *,
    environment: Environment | Path | None = None,
    default_look: bool = True,
    up: Axis = "y",
    scene: str | int | None = None,
    variant: str | int | None = None,
    confine: Path | None = None,
    threads: int = 0,
) -> Scene:
    """Loads a model (glTF, FBX, USD, OBJ, STL, PLY, 3MF, Collada, OFF) with the default look, or a scene file as it is.

    Args:
        environment: Takes the place of the studio, or of a scene file's own environment.
        default_look: False leaves a model with nothing but what its file holds, as for `Scene.add`.
        up: The axis that is up in the model; "z" for most CAD files.
        scene: Which scene of a glTF file, by name or index.
        variant: Which variant of a glTF or USD file, by name or index.
        confine: Refuses any file outside this folder.
        threads: The threads that load; 0 is one for each core.
    """
    around = native_environment(environment, confine, threads)
    look = "none" if not default_look else "default" if environment is None else "given"
    made = Scene()
    options = (up, scene, variant, confine)
    made._native, made.warnings, made._files, is_scene_file = _native.load(path, options, look, around, threads)
    if environment is not None and (not default_look or (is_scene_file and isinstance(environment, Environment))):
        made._set("environment", around)
    warn(made.warnings)
    return made


def _upright(thing: Any, up: Axis) -> Scene:
    if not isinstance(up, str) or up.lower() not in _UPRIGHT:
        raise SceneError(f"up must be one of 'x', 'y', 'z', not {up!r}")
    if thing is None or isinstance(thing, Light | Camera):
        raise SceneError("up is for a model or a mesh; turn anything else with `rotation`")
    if isinstance(thing, str | os.PathLike):
        return load(thing, default_look=False, up=up)
    scene = Scene()
    scene.add(thing, rotation=_UPRIGHT[up.lower()])
    return scene


def as_scene(thing: Any) -> Scene:
    """A Scene itself, or the bare contents of a file or of a trimesh Scene."""
    if isinstance(thing, Scene):
        return thing
    if isinstance(thing, str | os.PathLike):
        return load(thing, default_look=False)
    if not _trimesh.is_trimesh(thing):
        kinds = "a Mesh, a Light, a Camera, a Scene, a path or a trimesh object"
        raise TypeError(f"a scene takes {kinds}, not {type(thing).__name__}")
    scene = Scene()
    for name, matrix, part in _trimesh.placed_parts(thing):
        scene.add(name=name, matrix=matrix, parts=[part])
    return scene
