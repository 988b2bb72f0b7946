"""Redraws the pictures of the docs, and records the real explorer for the README."""

import os
import re
import subprocess
import tempfile

from PIL import Image

from scripts.pages import DOCS
from scripts.recording import record
from tests.support.terminal import NGTUI


def figure(name):
    path = DOCS / f"images/{name}.png"
    subprocess.run([*NGTUI, "export", name, path, "--force"], check=True)
    with Image.open(path) as picture:  # smaller, to keep the repository light
        picture.convert("RGB").reduce(3).quantize(256, dither=Image.Dither.NONE).save(path, optimize=True)


if __name__ == "__main__":
    (DOCS / "images").mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as home:
        os.environ.update(XDG_STATE_HOME=home, XDG_CONFIG_HOME=home)
        record(DOCS / "images/explorer.gif")
        for preset in re.findall(r"images/([\w-]+)\.png", (DOCS / "gallery.md").read_text()):
            figure(preset)
