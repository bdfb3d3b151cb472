import copy
import os
import pickle
import shutil
from pathlib import Path

import numpy as np
import pytest

import rimlight
from rimlight import Camera, Environment, Light, Map, Material, Mesh, Node, Profile, Scene, Texture

RANDOM = np.random.default_rng(5)
PICTURE = RANDOM.integers(0, 255, (8, 8, 4), np.uint8)


def picture(scene):
    frame = rimlight.render(scene, (64, 48), backend="cpu", passes=["label"])
    return np.dstack([frame.color, frame.labels]).astype(int)


def made_in_memory():
    scene = Scene(exposure=0.5, camera=Camera((0, 2, 5), distortion=(-0.1, 0, 0, 0)))
    scene.environment = Environment.panorama(RANDOM.uniform(0, 1, (8, 16, 3)), rotation=30)
    corners = np.array([[-1, 0, 0], [1, 0, 0], [1, 2, 0], [-1, 2, 0]])
    poster = Mesh(corners, [[0, 1, 2, 3]], uvs=corners[:, :2], colors=RANDOM.uniform(0.5, 1, (4, 3)))
    maps = {
        "color_map": Map(Texture(PICTURE, "linear"), scale=2, rotation=20, wrap="mirror", mip_filter=None),
        "metallic_map": Map(PICTURE, channel="r"),
    }
    sheared = np.array([[1, 0.4, 0, -1], [0, 1, 0, 0], [0, 0, 1, -1]])
    group = scene.add(poster, Material(**maps, metallic=0, alpha_mode="opaque"), matrix=sheared, label=4)
    group.light = Light.point((0, 3, 1), profile=Profile([0, 45, 90], [0, 90, 180], RANDOM.uniform(0.2, 1, (3, 3))))
    row = [np.block([[np.eye(3) / 5, np.array([[x], [0], [1]])], [np.eye(4)[3:]]]) for x in range(3)]
    scene.add(Mesh.sphere(), Material(shading="phong", color="#4080ff"), instances=row, parent=group)
    lines = Mesh(corners * 0.5, [[0, 2], [1, 3]], topology="lines")
    scene.add(parts=[(lines, Material(color=0)), (Mesh.plane(), Material(color=(1, 0, 0)))], position=(1, -1, 0))
    scene.add("box.gltf", name="box", position=(1.5, 0, 0), label=2).material = Material(color_map=PICTURE[..., :3])
    return scene


@pytest.mark.parametrize("again", [lambda scene: pickle.loads(pickle.dumps(scene)), copy.deepcopy])
def test_a_scene_comes_back_whole_with_its_nodes_and_clips(again):
    scene = made_in_memory()
    other, node = again((scene, scene.find("box")))
    for each in (scene, other):
        each.animate(0.5)
    assert np.array_equal(picture(other), picture(scene)) and other.clips == scene.clips
    node.visible = False
    assert isinstance(node, Node) and scene.find("box").visible and not other.find("box").visible


@pytest.mark.parametrize("name", ["scene.toml", "baked.toml", "finish.toml", "profile.toml", "pebble.toml"])
def test_a_loaded_scene_is_pickled_and_saved(name):
    scene = rimlight.load(name)
    other = pickle.loads(pickle.dumps(scene))
    assert np.array_equal(picture(other), picture(scene))
    scene.save("same.toml")
    assert Path("same.toml").read_text() == Path(name).read_text() and not Path("same_files").exists()


def test_the_parts_of_a_scene_are_pickled_and_what_is_shared_is_stored_once():
    mesh = Mesh(RANDOM.random((3000, 3)))
    things = [mesh, Texture(PICTURE), Material(color_map=PICTURE, ior=2), Environment.sky(sun_elevation=9, blur=0.5)]
    again = pickle.loads(pickle.dumps(things))
    assert np.array_equal(again[0].positions, mesh.positions) and np.array_equal(again[1].rgba, PICTURE)
    assert np.array_equal(again[2].color_map.rgba, PICTURE) and (again[2].ior, again[3].blur) == (2, 0.5)
    assert copy.deepcopy(things) == things
    scene = Scene()
    for _ in range(10):
        scene.add(mesh)
    assert len(pickle.dumps(scene)) < 1.5 * len(pickle.dumps(mesh))


def test_a_damaged_pickle_is_an_error():
    data = pickle.dumps(made_in_memory())
    with pytest.raises(rimlight.SceneError, match="damaged"):
        pickle.loads(data.replace(b"roughness", b"smoothest"))


def test_what_was_made_in_memory_is_saved_beside_the_file():
    scene = made_in_memory()
    os.mkdir("one")
    scene.save("one/shot.toml")
    files = sorted(os.listdir("one/shot_files"))
    scene.save("one/shot.toml")
    assert sorted(os.listdir("one/shot_files")) == files
    assert 'model = "../box.gltf"' in Path("one/shot.toml").read_text()
    shutil.move("one", "two")
    loaded = rimlight.load("two/shot.toml")
    assert np.abs(picture(loaded) - picture(scene)).max() <= 2 and loaded.clips == scene.clips
    # And once more, from the file.
    next(node for node in loaded.nodes if len(node.instances)).mesh = Mesh.cube()
    next(node for node in loaded.nodes if node.label == 4).scale = 0.8
    loaded.save("two/shot.toml")
    assert np.abs(picture(rimlight.load("two/shot.toml")) - picture(loaded)).max() <= 2


def test_a_model_whose_meshes_were_changed_is_written_out_with_a_warning():
    scene = rimlight.load("box.gltf")
    next(node for node in scene.nodes if node.parts).mesh = Mesh.sphere()
    with pytest.warns(rimlight.RenderWarning) as warned:
        scene.save("shot.toml")
    assert "no animation" in str(warned[0].message) and "cameras" in str(warned[1].message)
    assert np.abs(picture(rimlight.load("shot.toml")) - picture(scene)).max() <= 1
