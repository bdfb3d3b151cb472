import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import rimlight


@pytest.mark.parametrize("page", ["../README.md", "python.md", "pyrender.md", "data-sets.md"])
def test_the_snippets_of_the_manual_run(root, page):
    os.mkdir("models")
    shutil.copy("box.gltf", "models")
    shutil.copy(root / "fuzz/seeds/gltf/skinned.glb", "model.glb")
    snippets = re.findall(r"^```python\n(.*?)^```", (root / "docs" / page).read_text(), re.DOTALL | re.MULTILINE)
    assert snippets
    # A file of its own, since the snippet of a cluster starts processes.
    body = "".join(snippets).replace("\n", "\n    ")
    Path("page.py").write_text(f"if __name__ == '__main__':\n    {body}")
    subprocess.run([sys.executable, "page.py"], check=True, timeout=300)


def test_all_that_is_public_has_a_docstring():
    for name in rimlight.__all__:
        thing = getattr(rimlight, name)
        members = {key: member for key, member in vars(thing).items() if not key.startswith("_")}
        described = [member for member in members.values() if callable(member) or hasattr(member, "fget")]
        assert all(each.__doc__ for each in (thing, *described)), name


def test_the_data_set_example_puts_its_floor_at_height_0(root):
    subprocess.run([sys.executable, root / "crates/python/examples/data_set.py", "set", "--count", "3"], check=True)
    camera = json.loads(Path("set/00002.camera.json").read_text())
    ids = {row["name"]: row["id"] for row in json.loads(Path("set/00002.id.png.json").read_text())["objects"]}
    rows, columns = np.nonzero(np.asarray(Image.open("set/00002.id.png")) == ids["floor"])
    depth = np.asarray(Image.open("set/00002.depth.png"))[rows, columns] / 1000
    seen = np.linalg.inv(camera["K"]) @ [columns, rows, np.ones_like(rows)] * depth
    heights = np.array(camera["world_from_camera"])[1] @ [*seen, np.ones_like(rows)]
    assert len(heights) > 10000
    assert np.abs(heights).max() < 0.003
    assert Image.open("set/00002.png").size == (320, 240)
