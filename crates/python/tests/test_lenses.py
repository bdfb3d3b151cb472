import cv2
import numpy as np
import pytest

from rimlight import Camera, Environment, Light, Material, Mesh, Renderer, Scene

SIZE = (200, 150)
K = np.array([[160.0, 0, 103.2], [0, 155, 71.6], [0, 0, 1]])
POSE = Camera((0.3, 0.2, 0.5), (0, 0, -2)).pose("opencv")
LENSES = [
    ("pinhole", (-0.25, 0.08, 0.004, -0.003)),
    ("pinhole", (0.2, 0.05, 0, 0.01, -0.02)),
    ("pinhole", (0.9, 0.3, 0.002, 0.001, 0.01, 1.3, 0.5, 0.04)),
    ("fisheye", (0.05, -0.02, 0.01, -0.002)),
]


def by_opencv(points, lens, distortion):
    seen = (np.float64(points) - POSE[:3, 3]) @ POSE[:3, :3]
    project = cv2.fisheye.projectPoints if lens == "fisheye" else cv2.projectPoints
    return project(seen[None], np.zeros(3), np.zeros(3), K, np.array(distortion, float))[0].reshape(-1, 2)


def pixels(size):
    return np.dstack(np.meshgrid(range(size[0]), range(size[1])))


def room(**keys):
    scene = Scene(size=SIZE, tone_map="none", **keys)
    scene.add(Mesh.cube(), Material(shading="unlit", color=0, double_sided=True), scale=4)
    return scene


@pytest.mark.parametrize(("lens", "distortion"), LENSES)
def test_opencv_projects_each_position_to_its_own_pixel(lens, distortion):
    camera = Camera.calibrated(K, POSE, "opencv", lens=lens, distortion=distortion)
    scene = room(camera=camera, passes=["position", "depth"])
    scene.add(Mesh.sphere(), Material(shading="unlit"), position=(0.5, 0, -2), scale=0.6)
    frame = Renderer("cpu").render(scene)
    points = frame.position.reshape(-1, 3)
    assert np.abs(by_opencv(points, lens, distortion) - pixels(SIZE).reshape(-1, 2)).max() < 0.01
    assert np.abs(camera.project(points, SIZE) - pixels(SIZE).reshape(-1, 2)).max() < 0.01
    seen = (points - POSE[:3, 3]) @ POSE[:3, :3]
    depth = np.linalg.norm(seen, axis=1) if lens == "fisheye" else seen[:, 2]
    assert frame.depth.ravel() == pytest.approx(depth, abs=1e-4)


@pytest.mark.parametrize("quality", ["fast", "high", "exact", "gpu"])
@pytest.mark.parametrize(("lens", "distortion"), LENSES[::3])
def test_the_colour_of_a_dot_lies_where_opencv_says(lens, distortion, quality, request):
    scene = room(camera=Camera.calibrated(K, POSE, "opencv", lens=lens, distortion=distortion), samples=64)
    dots = np.array([(x, y, -2) for x in (-1.1, 0, 1.1) for y in (-0.7, 0.6)])
    for label, dot in enumerate(dots, 1):
        scene.add(Mesh.sphere(), Material(shading="unlit"), position=dot, scale=0.06, label=label)
    renderer = request.getfixturevalue("gpu") if quality == "gpu" else Renderer("cpu")
    frame = renderer.render(scene, quality=quality.replace("gpu", "fast"), passes=["linear", "label"])
    for label, expected in enumerate(by_opencv(dots, lens, distortion), 1):
        near = np.linalg.norm(pixels(SIZE) - expected, axis=2) < 9
        assert np.average(pixels(SIZE)[near], 0, frame.linear[near][:, 0]) == pytest.approx(expected, abs=0.1)
        assert frame.linear[frame.labels == label][:, 0].mean() > 0.85


def test_a_panorama_has_each_direction_in_its_place_and_no_seams():
    camera = Camera((0, 0, 0), (0, 0, -1), lens="panorama")
    scene = Scene(size=(128, 64), camera=camera, tone_map="none", passes=["label", "depth", "linear"])
    scene.environment = Environment.color(0.25)
    places = {(64, 32): (0, 0, -3), (96, 32): (3, 0, 0), (32, 32): (-3, 0, 0), (0, 32): (0, 0, 3), (9, 0): (0, 3, 0)}
    for label, place in enumerate(places.values(), 1):
        scene.add(Mesh.sphere(), Material(shading="unlit", color=0.25), position=place, label=label)
    frame = Renderer("cpu").render(scene)
    assert [frame.labels[row, column] for column, row in places] == [1, 2, 3, 4, 5]
    assert [frame.depth[row, column] for column, row in places] == pytest.approx([2] * 5, abs=0.02)
    assert frame.linear[..., :3] == pytest.approx(0.25, abs=2e-3)
    assert frame.intrinsics is None


def test_a_fisheye_shows_a_circle_and_the_background_picture_stays_straight():
    picture = np.random.default_rng(1).integers(0, 255, (40, 60, 3), np.uint8)
    scene = Scene(size=(60, 40), camera=Camera((0, 0, 0), (0, 0, -1), lens="fisheye"), background_picture=picture)
    scene.add(Mesh.cube(), Material(shading="unlit", double_sided=True))
    frame = Renderer("cpu").render(scene, passes=["id"])
    radius = np.linalg.norm(pixels((60, 40)) - (29.5, 19.5), axis=2)
    assert np.array_equal(frame.ids > 0, radius <= 20)
    assert np.array_equal(frame.color[radius > 21][:, :3], picture[radius > 21])


@pytest.mark.parametrize("keys", [{}, {"distortion": (0.1, 0, 0, 0)}, {"lens": "fisheye"}])
def test_near_and_far_cut_the_colour_and_the_passes_alike(keys):
    scene = Scene(size=(33, 33), background="transparent", passes=["label", "position"])
    scene.add(Light("ambient"))
    for label in (1, 2, 3):
        scene.add(Mesh.plane(), position=(0, 0, -label), rotation=(90, 0, 0), scale=label**2 / 8, label=label)
    frame = Renderer("cpu").render(scene, camera=Camera((0, 0, 0), (0, 0, -1), near=1.5, far=2.5, **keys))
    assert set(frame.labels.ravel()) == {0, 2}
    assert np.abs(frame.color[..., 3] / 255 - (frame.labels > 0)).max() < 0.8
