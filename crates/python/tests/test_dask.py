import json
import os
import shutil
import signal
from pathlib import Path

import distributed
import pytest

import rimlight
from rimlight.dask import render_batch


@pytest.fixture(scope="module")
def client():
    options = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, processes=True, **options) as cluster,
        distributed.Client(cluster) as client,
    ):
        yield client


def make_models(count):
    Path("models").mkdir()
    for index in range(count):
        text = Path("box.gltf").read_text().replace("[0.8, 0.1, 0.1, 1]", f"[0.8, {index / count}, 0.1, 1]")
        Path(f"models/{index:02}.gltf").write_text(text)


def test_every_picture_arrives_though_a_worker_is_killed(client):
    make_models(100)
    workers, counts = client.run(os.getpid), []

    def progress(result, done, total):
        counts.append((done, total))
        if done == 5:
            os.kill(next(iter(workers.values())), getattr(signal, "SIGKILL", signal.SIGTERM))

    options = {"size": (96, 96), "environment": "park.hdr"}
    results = render_batch("models", "out", client, progress=progress, **options)
    assert counts == [(done + 1, 100) for done in range(100)]
    assert [result.input for result in results] == sorted(Path("models").iterdir())
    for result in results:
        assert result.outputs[0].read_bytes() == rimlight.render(result.input, backend="cpu", **options).encode()
    client.wait_for_workers(2, timeout=120)
    assert set(client.run(os.getpid).values()) != set(workers.values())


def test_a_traced_picture_is_that_of_a_local_run(client):
    options = {"size": (32, 32), "quality": "exact", "samples": 4, "seed": 3, "denoise": False}
    [result] = render_batch("box.gltf", "out", client, **options)
    assert result.outputs[0].read_bytes() == rimlight.render("box.gltf", **options).encode()


def test_workers_keep_their_bake(client):
    def bakes():
        import rimlight

        return rimlight._environment._baked.cache_info().misses

    make_models(12)
    before = sum(client.run(bakes).values())
    render_batch("models", "out", client, size=(8, 8), environment="park.hdr")
    assert 1 <= sum(client.run(bakes).values()) - before <= 2


def test_a_bad_file_fails_alone_and_a_second_run_skips_the_rest(client):
    Path("bad.glb").write_text("not a model")
    Path("plain.obj").write_text("mtllib absent.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")
    options = {"size": (8, 8), "passes": ["color", "id"], "format": "jpg", "skip_existing": True}
    bad, plain = render_batch(["bad.glb", "plain.obj"], "out", client.scheduler.address, **options)
    assert (bad.status, plain.status) == ("failed", "done")
    assert "bad.glb" in bad.error
    assert "absent.mtl" in plain.warnings[0]
    assert sorted(os.listdir("out")) == ["plain.id.png", "plain.id.png.json", "plain.jpg"]
    assert render_batch("plain.obj", "out", client, **options)[0].status == "skipped"


def test_a_failure_that_passes_is_tried_again(client, monkeypatch):
    render = rimlight.dask._Job.render

    def flaky(path):
        if not os.path.exists(f"{path}.tried"):
            open(f"{path}.tried", "w").close()
            raise OSError("the share is not mounted yet")
        return render(job, path)

    job = rimlight.dask._Job("png", ("color",), "cpu", {"size": (8, 8)})
    submit = client.submit
    monkeypatch.setattr(client, "submit", lambda _, *arguments, **keys: submit(flaky, *arguments, **keys))
    shutil.copy("box.gltf", "other.gltf")
    assert "not mounted" in render_batch("box.gltf", "out", client, retries=0)[0].error
    assert render_batch("other.gltf", "out", client, retries=1)[0].status == "done"


def test_a_texture_is_never_written_over(client):
    shutil.copy("scene.toml", "checker.toml")
    assert "not written over" in render_batch("checker.toml", ".", client)[0].error


def test_a_mistake_in_the_options_is_raised_at_once(client):
    with pytest.raises(rimlight.SceneError, match="tone_map"):
        render_batch("box.gltf", "out", client, tone_map="filmic")


def test_a_loss_in_the_format_is_a_warning(client):
    far = rimlight.Camera((0, 0, 99), fov=0.5)
    [result] = render_batch("box.gltf", "out", client, size=(8, 8), camera=far, passes=["depth"])
    assert "cut off" in result.warnings[0]


def test_a_scene_for_many_cameras_is_sent_to_each_worker_once(client):
    def count_restorings():
        import rimlight._native as native

        real, native.calls = getattr(native, "real", native.restored), []
        native.real, native.restored = real, lambda kind, data: native.calls.append(kind) or real(kind, data)

    def state(dask_worker):
        import rimlight._native as native

        return native.calls.count("Scene"), [name for name in dask_worker.plugins if "rimlight" in name]

    scene = rimlight.Scene(size=(24, 16))
    scene.add(rimlight.Mesh.cube(), label=3)
    cameras = [rimlight.Camera((0, 2, 6)).turned(degrees) for degrees in range(0, 360, 20)]
    sky = rimlight.Environment.color("#80a0ff")
    client.run(count_restorings)
    options = {"passes": ["color", "position"], "coco": "out/coco.json", "environment": sky}
    results = render_batch(scene, "out", client, cameras=cameras, **options)
    assert all(count <= 1 and not left for count, left in client.run(state).values())
    assert [path.name for path in results[7].outputs] == ["scene_0007.png", "scene_0007.position.exr"]
    for result, camera in zip(results, cameras, strict=True):
        frame = rimlight.render(scene, camera=camera, environment=sky, backend="cpu")
        assert result.outputs[0].read_bytes() == frame.encode()
    assert len(json.loads(Path("out/coco.json").read_text())["annotations"]) == len(cameras)


def test_scenes_and_files_go_together(client):
    scene, cameras = rimlight.load("scene.toml"), [rimlight.Camera((0, 2, 6)), rimlight.Camera((6, 2, 0))]
    results = render_batch([scene, "scene.toml"], "out", client, cameras=cameras, size=(16, 16))
    names = ["scene_0000.png", "scene_0001.png", "scene_0000_0000.png", "scene_0000_0001.png"]
    assert [result.outputs[0].name for result in results] == names
    assert results[1].outputs[0].read_bytes() == results[3].outputs[0].read_bytes()
    assert render_batch({"hall": scene}, "out", client, size=(8, 8))[0].outputs == (Path("out/hall.png"),)
