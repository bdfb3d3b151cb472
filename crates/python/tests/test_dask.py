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
