"""Lit pictures, depth and ids of 3D models, with no GPU, driver or display.

    frame = rimlight.render("helmet.glb", size=(640, 480), passes=["depth"])
    frame.color  # (480, 640, 4) uint8
    frame.save("helmet.png")

For many views, keep a `Scene` and a `Renderer`. The world is right-handed with +Y up, in metres. Angles are degrees,
colours are linear or "#rrggbb", and sizes are (width, height).
"""

from ._annotation import Annotation, Coco
from ._camera import Camera, Intrinsics
from ._environment import Environment
from ._errors import BackendError, Error, FileError, RenderWarning, SceneError
from ._frame import Frame, Object
from ._light import Light
from ._material import Map, Material, Texture
from ._mesh import Mesh
from ._native import VERSION
from ._node import Node, Part
from ._profile import Profile
from ._progress import Progress
from ._renderer import Renderer, render
from ._scene import Clip, Scene, load

__version__ = VERSION
__all__ = [
    "Annotation",
    "BackendError",
    "Camera",
    "Clip",
    "Coco",
    "Environment",
    "Error",
    "FileError",
    "Frame",
    "Intrinsics",
    "Light",
    "Map",
    "Material",
    "Mesh",
    "Node",
    "Object",
    "Part",
    "Profile",
    "Progress",
    "RenderWarning",
    "Renderer",
    "Scene",
    "SceneError",
    "Texture",
    "load",
    "render",
]

# Tracebacks and pickles then name the public place.
for _name in __all__:
    globals()[_name].__module__ = __name__
