"""Kept renderers and Dask's workers on a GPU that is lost: lavapipe under the layer in .ci/faulty-gpu."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

FAULTY = Path(__file__).parents[3] / ".ci/faulty-gpu/run"

pytestmark = pytest.mark.skipif(
    sys.platform != "linux" or os.environ.get("RIMLIGHT_REQUIRE_GPU") != "1",
    reason="it needs a Vulkan adapter and Vulkan's headers, which RIMLIGHT_REQUIRE_GPU=1 says are there",
)

KEPT = """
import pathlib, warnings, rimlight
draw = lambda: rimlight.render("box.gltf", (24, 24), backend="gpu").encode()
expected = draw()
pathlib.Path("lose").touch()
with warnings.catch_warnings(record=True) as said:
    assert draw() == expected and draw() == expected
assert len(said) == 1 and "opened again" in str(said[0].message), said
"""

WORKERS = """
import pathlib, distributed, rimlight.dask
options = {"n_workers": 1, "threads_per_worker": 1, "processes": False, "protocol": "tcp", "dashboard_address": None}
with distributed.Client(host="127.0.0.1", scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}, **options) as client:
    keys = {"size": (24, 24), "backend": "auto", "retries": 0}
    draw = lambda folder: rimlight.dask.render_batch("box.gltf", folder, client, **keys)
    [before] = draw("before")
    pathlib.Path("lose").touch()
    [after] = draw("after")
assert after.status == "done" and after.outputs[0].read_bytes() == before.outputs[0].read_bytes(), after
"""


@pytest.mark.parametrize("program", [KEPT, WORKERS], ids=["kept", "workers"])
def test_a_lost_gpu_costs_no_picture(program):
    faults = {"FAULT_LOSE_IN": "wait", "FAULT_LOSE_ON_FILE": "lose", "FAULT_LOG": "faults"}
    done = subprocess.run(
        [FAULTY, sys.executable, "-c", program], env=os.environ | faults, capture_output=True, text=True
    )
    assert done.returncode == 0 and "panicked" not in done.stderr, done.stderr
    assert Path("faults").read_text().split()[-2:] == ["lost", "opened"]
