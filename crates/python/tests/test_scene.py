import pickle

import numpy as np
import pytest

import rimlight
from rimlight import Camera, Environment, Light, Material, Mesh, Renderer, Scene


def centre(scene, renderer=None):
    return (renderer or Renderer()).render(scene, (15, 15), passes=["linear"]).linear[7, 7, :3]


def add_wall(scene):
    return scene.add(Mesh.plane(), Material(specular=0), rotation=(90, 0, 0))


def test_lights_move_change_and_leave_between_frames(scene):
    renderer = Renderer()
    add_wall(scene)
    lamp = scene.add(Light.point((0, 0, 1)))
    assert centre(scene, renderer) == pytest.approx(1, abs=0.01)
    lamp.position = np.array([0, 0, 2])
    assert centre(scene, renderer) == pytest.approx(0.25, abs=0.01)
    lamp.light = lamp.light.replace(color="#ff0000", intensity=2)
    assert centre(scene, renderer) == pytest.approx((0.5, 0, 0), abs=0.01)
    scene.remove(lamp)
    with pytest.warns(rimlight.RenderWarning, match="no light") as caught:
        assert not centre(scene, renderer).any()
    assert caught[0].filename == __file__


def test_a_camera_follows_its_parent(scene):
    rig = scene.add(rotation=(0, 90, 0))
    camera = scene.add(Camera((0, 0, 5), fov=30), parent=rig, name="eye")
    scene.camera = "eye"
    assert scene.camera == camera
    assert scene.resolved_camera().position == pytest.approx((5, 0, 0), abs=1e-5)
    camera.position = (0, 0, 7)
    assert scene.resolved_camera().position == pytest.approx((7, 0, 0), abs=1e-5)
    scene.remove(rig)
    assert scene.camera is None


def test_a_matrix_and_its_parts_stay_in_step(scene):
    node = scene.add(position=(1, 2, 3), rotation=(10, 20, 30), scale=2)
    other = scene.add(matrix=node.matrix)
    assert [*other.position, *other.rotation, *other.scale] == pytest.approx([1, 2, 3, 10, 20, 30, 2, 2, 2], abs=1e-3)
    other.scale = 1
    assert other.matrix[:3, :3] * 2 == pytest.approx(node.matrix[:3, :3], abs=1e-5)
    assert other.matrix[:, 3] == pytest.approx([1, 2, 3, 1])


def test_instances_are_matrices_by_rows(scene):
    matrices = np.tile(np.eye(4), (2, 1, 1))
    matrices[1, :3, 3] = (10, 0, 0)
    node = scene.add(Mesh.cube(), instances=matrices)
    assert np.array_equal(node.instances, matrices)
    assert scene.bounds.tolist() == [[-1, -1, -1], [11, 1, 1]]


def test_overrides_and_copies_leave_the_scene_as_it_was():
    scene = rimlight.load("box.gltf")
    before = rimlight.render(scene, (16, 16)).color
    rimlight.render(scene, (8, 8), camera=scene.cameras[0], exposure=2, time=0.1)
    scene.copy().find("Body").visible = False
    assert scene.size == (1280, 720)
    assert np.array_equal(rimlight.render(scene, (16, 16)).color, before)


def test_clips_pose_a_model():
    scene = rimlight.load("box.gltf")
    assert scene.clips == [("Slide", 1), ("Hop", 1)]
    scene.animate(0.5, "Hop")
    assert scene.find("Body").position == (0, 1, 0)


@pytest.mark.parametrize(
    "make",
    [
        lambda: Environment.color((0.5, 0.5, 0.5)),
        lambda: Environment.color("#ffffff", intensity=0.5),
        lambda: Environment.panorama(np.full((8, 16, 4), 0.5, np.float16)),
        lambda: Environment.panorama(np.full((8, 16, 3), 188, np.uint8)),
        lambda: Environment.cube(np.full((6, 4, 4, 3), 0.5)),
    ],
)
def test_a_uniform_environment_lights_white_to_its_own_level(scene, make):
    add_wall(scene)
    scene.environment = make()
    assert centre(scene) == pytest.approx(0.5, abs=0.01)


def test_a_panorama_stays_baked_until_its_file_changes():
    def zenith():
        return centre(Scene(environment="park.hdr", camera=Camera((0, 0, 0), (0, 1, 0))))

    assert zenith() == pytest.approx((0.5, 0.5, 1), abs=0.02)
    bakes = rimlight._environment._baked.cache_info().misses
    zenith()
    assert rimlight._environment._baked.cache_info().misses == bakes
    with open("park.hdr", "wb") as file:
        file.write(b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 2 +X 4\n" + bytes([128, 0, 0, 129]) * 8)
    assert zenith() == pytest.approx((1, 0, 0), abs=0.02)


def test_keys_imply_what_they_do_in_a_scene_file():
    assert Material(opacity=0.5).alpha_mode == "blend"
    assert Material(alpha_mode="opaque", opacity=0.5).alpha_mode == "opaque"
    assert Material(metallic_map="flat.png").metallic == 1
    assert Material(metallic=0.3, metallic_map="flat.png").metallic == 0.3
    assert Material(shading="phong", specular=(1, 0, 0)).specular_color == (1, 0, 0)


@pytest.mark.parametrize("value", [Light.spot((1, 2, 3), (0, -1, 0), range=4), Camera((1, 2, 3), ortho_height=2)])
def test_values_print_and_pickle_as_themselves(value):
    assert eval(repr(value)) == pickle.loads(pickle.dumps(value)) == value


def test_every_attribute_can_be_read_and_given_back(scene):
    def attributes(owner):
        values = {key: getattr(owner, key) for key in owner._keys}
        return {key: value.tolist() if isinstance(value, np.ndarray) else value for key, value in values.items()}

    for value in (Light("spot"), Material(), Camera((0, 0, 1)), Environment.color(1)):
        assert attributes(value.replace(**attributes(value))) == attributes(value)
    for owner in (scene, scene.add(name="group", position=(1, 2, 3))):
        before = attributes(owner)
        for key, value in before.items():
            setattr(owner, key, value)
        assert attributes(owner) == before
