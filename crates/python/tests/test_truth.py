import numpy as np
import pytest
from pycocotools import mask as rle
from pycocotools.coco import COCO

import rimlight
from rimlight import Camera, Light, Material, Mesh, Renderer, Scene

SQUARE = np.array([[-1.0, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]])
FACES = [[0, 1, 2], [0, 2, 3]]
ALL = ["depth", "normal", "albedo", "id", "label", "position", "object_position", "triangle"]


@pytest.fixture
def scene(scene):
    scene.add(Light("ambient"))
    return scene


def draw(scene, *passes, **keys):
    return Renderer("cpu").render(scene, passes=passes, **keys)


def test_labels_are_inherited_and_stay_when_ids_shift(scene):
    first = scene.add(Mesh.cube(), position=(-0.5, 0, 0), scale=0.2, label=3)
    group = scene.add("box.gltf", position=(0.5, 0, 0), scale=0.4, label=7)
    scene.add(Mesh.cube(), position=(0, 1.5, 0), scale=0.3, parent=group, label=0)
    before = draw(scene, "label", "id")
    first.visible = False
    after = draw(scene, "label", "id")
    assert (before.labels[8, [0, 4, 12]].tolist(), before.labels[3, 12]) == ([0, 3, 7], 0)
    assert after.labels[8, 12] == 7 and after.ids[8, 12] != before.ids[8, 12]
    assert after.objects[after.ids[8, 12]].label == 7


@pytest.mark.parametrize("quality", ["fast", "high", "exact"])
def test_positions_and_triangles(scene, quality):
    stand = scene.add(position=(0.25, 0, -1), scale=0.5, label=1)
    parts = [(Mesh(SQUARE * 0.1, FACES), Material()), (Mesh(SQUARE, FACES), Material())]
    scene.add(parts=parts, parent=stand, position=(0, 0, 0.5))
    frame = draw(scene, *ALL, quality=quality, samples=1)
    assert frame.position[5, 7] == pytest.approx((-1 / 16, 5 / 16, -0.75), abs=1e-5)
    assert frame.object_position[5, 7] == pytest.approx((-5 / 8, 5 / 8, 0.5), abs=1e-5)
    assert frame.triangles[[0, 5, 10], [0, 7, 12]].tolist() == [-1, 3, 2]


def test_rays_give_the_passes_that_the_rasteriser_gives():
    scene = rimlight.load("scene.toml")
    leaf = np.uint8([[[255, 255, 255, 255 * ((x + y) % 2)] for x in range(4)] for y in range(4)])
    cutout = Material(color_map=rimlight.Map(leaf, filter="nearest"), alpha_cutoff=0.5, double_sided=True)
    scene.add(Mesh.sphere(), cutout, position=(0, 1, 1), scale=0.5)
    scene.add(Mesh.cube(), Material(opacity=0.3), scale=0.7)
    rasterised, cast = (draw(scene, *passes, size=(160, 120)) for passes in (ALL[:5], ALL))
    same = (rasterised.ids == cast.ids) & (np.abs(rasterised.depth - cast.depth) < 1e-3)
    assert same.mean() > 0.995 and len(np.unique(cast.ids)) > 3
    assert np.quantile(np.abs(rasterised.normal - cast.normal)[same], 0.999) < 0.01
    assert np.quantile(np.abs(rasterised.albedo - cast.albedo)[same], 0.999) < 0.01


@pytest.mark.parametrize("lens", [{}, {"distortion": (-0.2, 0.05, 0.01, 0)}, {"lens": "fisheye"}])
def test_flow_leads_to_where_the_moved_points_are_projected(lens):
    size, before, after = (120, 90), Camera((0, 1, 4), **lens), Camera((0.3, 1.1, 3.8), (0.1, 0, 0), **lens)
    scene = Scene(size=size, camera=before)
    scene.add(Light("ambient"))
    box = scene.add("box.gltf", label=1, rotation=(0, 20, 0))
    flag = scene.add(Mesh(SQUARE, FACES), label=2, position=(1, 0, -1))
    gone = scene.add(Mesh.sphere(), label=3, position=(-1.3, 0, 0), scale=0.4)
    first = scene.copy()
    box.position, box.rotation, box.scale = (0.2, 0.1, 0), (10, 45, 0), 1.2
    shear = np.array([[1, 0.3, 0], [0, 1, 0], [0.4, 0, 1]])
    flag.mesh = Mesh(SQUARE @ shear.T, FACES)
    scene.remove(gone)
    scene.camera = after
    frame = draw(first, "flow", "label", "object_position", flow_to=scene)
    for label, matrix in [(1, box.matrix), (2, flag.matrix @ np.block([[shear, np.zeros((3, 1))], [np.eye(4)[3:]]]))]:
        rows, columns = np.nonzero(frame.labels == label)
        moved = frame.object_position[rows, columns] @ matrix[:3, :3].T + matrix[:3, 3]
        assert len(rows) > 30
        assert np.abs(frame.flow[rows, columns] + np.c_[columns, rows] - after.project(moved, size)).max() < 0.01
    assert np.isnan(frame.flow[frame.labels == 3]).all()


def test_flow_by_hand(scene):
    node = scene.add(Mesh.cube(), scale=0.5)
    first = scene.copy()
    node.position = (0.25, 0.5, 0)
    flow = draw(first, "flow", flow_to=scene).flow
    assert flow[[8, 0], [8, 0]] == pytest.approx(np.array([[2, -4], [0, 0]]), abs=1e-3)
    # The sky is infinitely far, and turns with the camera alone.
    first.camera = Camera((0, 0, 0), (0, 1, -1), intrinsics=(20, 20, 8, 8))
    scene.camera = first.camera.replace(position=(5, 0, 0), target=(5, np.tan(np.pi / 4 + 0.1), -1))
    assert draw(first, "flow", flow_to=scene).flow[8, 8] == pytest.approx((0, 20 * np.tan(0.1)), abs=1e-3)


def clutter(scene):
    back = scene.add(name="back", label=5, position=(0, 0, -1), scale=0.5)
    for x in (-0.5, 0.5):
        scene.add(Mesh.cube(), parent=back, position=(x, 0, 0), scale=(0.5, 1, 1))
    scene.add(Mesh(SQUARE, FACES), name="front", label=2, position=(0.5, 0, 0), scale=(0.25, 1, 1))
    scene.add(Mesh.cube(), name="hidden", label=9, position=(0, 0, -3), scale=0.125)
    scene.add(Mesh.cube(), name="outside", label=9, position=(9, 0, 0))
    return back


def test_boxes_masks_and_the_visible_share(scene):
    node = clutter(scene)
    found = {one.name: one for one in draw(scene, "annotations").annotations}
    back, hidden = found["back"], found["hidden"]
    assert found.keys() == {"back", "front", "hidden"} and back.is_of(node)
    assert (back.box, back.whole_box, back.visible_share) == ((4, 4, 6, 8), (4, 4, 8, 8), 0.75)
    assert back.whole_mask[4:12, 4:12].all() and (back.whole_mask.sum(), back.mask.sum()) == (64, 48)
    assert back.bounds.tolist() == [[-1, -1, -1], [1, 1, 1]]
    assert back.corners[[0, 1, 7]].tolist() == [[-0.5, -0.5, -1.5], [0.5, -0.5, -1.5], [0.5, 0.5, -0.5]]
    assert (hidden.box, hidden.whole_box, hidden.visible_share) == (None, (7, 7, 2, 2), 0)


def test_whole_masks_of_many_objects_and_of_two_in_one_plane(scene):
    for index in range(70):
        scene.add(Mesh(SQUARE, FACES), position=(0, 0, -(index // 2)), scale=0.5)
    assert [one.whole_mask.sum() for one in draw(scene, "annotations").annotations] == [64] * 70


def test_pycocotools_reads_the_masks_back(scene):
    clutter(scene)
    scene.add(Mesh.sphere(), label=4, position=(-0.7, 0.8, 1), scale=0.6)
    frame, coco = draw(scene, "annotations", size=(200, 130)), rimlight.Coco({2: "door"})
    coco.add("b.png", frame)
    coco.add("a.png", [], (4, 4))
    coco.save("coco.json")
    read = COCO("coco.json")
    assert {key: row["name"] for key, row in read.cats.items()} == {2: "door", 4: "4", 5: "back"}
    seen = [one for one in frame.annotations if one.box]
    for row, own in zip(read.loadAnns(read.getAnnIds(imgIds=2)), seen, strict=True):
        assert np.array_equal(read.annToMask(row), own.mask)
        assert np.array_equal(rle.decode(row["whole_segmentation"]), own.whole_mask)
        assert (row["bbox"], row["area"]) == (rle.toBbox(row["segmentation"]).tolist(), own.mask.sum())
        assert row["corners"] == pytest.approx(own.corners, abs=1e-5)
