import numpy as np
import pytest

import rimlight
from rimlight import Camera, Environment, Light, Material, Mesh, Renderer, Scene, Texture, render

POINTS = np.eye(3)
MISTAKES = [
    (lambda: render("absent.glb"), FileNotFoundError, "absent.glb"),
    (lambda: render("park.hdr"), rimlight.FileError, "panorama"),
    (lambda: render("scene.toml", confine="baked"), rimlight.FileError, "outside"),
    (lambda: render("box.gltf", (0, 8)), ValueError, "1 to 16384"),
    (lambda: render("box.gltf", (-1, 8)), ValueError, "size must be"),
    (lambda: render("box.gltf", (10**6, 10**6)), ValueError, "1 to 16384"),
    (lambda: render("box.gltf", tonemap="agx"), TypeError, "did you mean 'tone_map'"),
    (lambda: render("box.gltf", tone_map="filmic"), ValueError, "'neutral', 'agx'"),
    (lambda: render("box.gltf", passes=["z"]), ValueError, "'depth'"),
    (lambda: render("box.gltf", camera=7), ValueError, "no camera 7"),
    (lambda: render("box.gltf", clip="Slid"), ValueError, "Slide"),
    (lambda: render("box.gltf", (8, 8)).save("absent/a.png"), FileNotFoundError, "no folder"),
    (lambda: render("box.gltf", (8, 8)).save("a.exr"), ValueError, "linear"),
    (lambda: render(42), TypeError, "not int"),
    (lambda: Renderer(threads=-1), ValueError, "threads"),
    (lambda: Renderer(threads=10**6), rimlight.BackendError, "limit"),
    (lambda: Mesh(np.zeros((3, 2))), ValueError, r"\(n, 3\)"),
    (lambda: Mesh([[0, 0, 0], [1]]), ValueError, "array of numbers"),
    (lambda: Mesh(POINTS * np.nan), ValueError, "NaN"),
    (lambda: Mesh(POINTS * 1e300), ValueError, "inf"),
    (lambda: Mesh(POINTS, [[0, 1, 3]]), ValueError, "0 to 2"),
    (lambda: Mesh(POINTS, [[0, 1, -1]]), ValueError, "0 to 2"),
    (lambda: Mesh(POINTS, [[0, 1, 2**32]]), ValueError, "0 to 2"),
    (lambda: Mesh(POINTS, [[0, 1, 1.5]]), ValueError, "whole"),
    (lambda: Mesh(POINTS, [0, 1]), ValueError, "multiple of 3"),
    (lambda: Mesh(POINTS, normals=POINTS[:2]), ValueError, "2 normals for 3"),
    (lambda: Texture(np.zeros((0, 4, 3))), ValueError, "texture"),
    (lambda: Texture(np.zeros((4, 4, 5))), ValueError, "shape"),
    (lambda: Texture(np.full((4, 4), 255.0)), ValueError, "uint8"),
    (lambda: Environment.panorama(np.zeros((0, 0, 3))), ValueError, "panorama"),
    (lambda: Environment.cube(np.zeros((5, 4, 4, 3))), ValueError, "six"),
    (lambda: Environment.sky(elevation=3), TypeError, "sun_elevation"),
    (lambda: Light.sun((0, 1)), ValueError, "direction must be three"),
    (lambda: Material(color="reddish"), ValueError, "#rrggbb"),
    (lambda: Camera.from_pose(np.eye(3), "opencv"), ValueError, r"\(4, 4\)"),
    (lambda: Camera.from_pose(np.zeros((4, 4)), "opencv"), ValueError, "last row"),
    (lambda: Camera((0, 0, 1), fov=30, ortho_height=1), ValueError, "only one"),
    (lambda: setattr(Light("sun"), "intensity", 2), AttributeError, "replace"),
    (lambda: setattr(Scene(), "exposur", 2), AttributeError, "exposur"),
    (lambda: Scene().remove(Scene().add()), ValueError, "another scene"),
    (lambda: Scene().add(label=-1), rimlight.SceneError, "label"),
    (lambda: Scene().add(Mesh.cube(), up="w"), rimlight.SceneError, "up"),
    (lambda: Scene(flow_to=3), rimlight.SceneError, "flow_to"),
    (lambda: render("box.gltf", (8, 8), passes=["flow"]), rimlight.SceneError, "flow_to"),
    (lambda: Camera((0, 0, 1), distortion=(0.1, 0.2)), rimlight.SceneError, "distortion"),
    (lambda: Camera((0, 0, 1), distortion=np.zeros((2, 2))), rimlight.SceneError, "distortion"),
    (lambda: Camera((0, 0, 1), lens="tele"), rimlight.SceneError, "lens"),
    (lambda: Camera((0, 0, 1)).project([1, 2], (8, 8)), rimlight.SceneError, "points"),
    (lambda: render("box.gltf", camera=Camera((0, 0, 3), lens="fisheye", fov=400)), rimlight.SceneError, "fov"),
    (lambda: render("box.gltf", (8, 8), passes=["triangle"]).save("a.png", "triangle"), ValueError, "use exr"),
    (lambda: Material(color=np.uint8([1, 2, 3, 4])), rimlight.SceneError, "color"),
    (lambda: rimlight.Coco({0: "sky"}), rimlight.SceneError, "categories"),
    (lambda: Scene().save("absent/a.toml"), FileNotFoundError, "no folder"),
]


@pytest.mark.parametrize(("mistake", "kind", "text"), MISTAKES)
def test_a_mistake_is_an_ordinary_exception(mistake, kind, text):
    with pytest.raises(kind, match=text):
        mistake()


def test_a_removed_node_does_not_reach_the_one_in_its_place(scene):
    old = scene.add()
    scene.remove(old)
    new = scene.add()
    with pytest.raises(rimlight.SceneError):
        old.position = (1, 1, 1)
    assert new.position == (0, 0, 0)


def test_a_refused_change_leaves_the_scene_as_it_was(scene):
    parent = scene.add()
    child = scene.add(parent=parent)
    with pytest.raises(rimlight.SceneError, match="cycle"):
        parent.parent = child
    with pytest.raises(rimlight.SceneError):
        scene.add(Mesh.cube(), position=(0, np.nan, 0))
    assert scene.nodes == [parent, child]
