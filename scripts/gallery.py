"""Redraws the pictures of the docs, and records the real explorer for the README."""

import os
import subprocess
import tempfile

from PIL import Image

from scripts.pages import DOCS
from scripts.recording import record
from tests.support.terminal import NGTUI


def redraw(path):
    """The file is named after its preset."""
    subprocess.run([*NGTUI, "export", path.stem, path, "--force"], check=True)
    with Image.open(path) as picture:  # smaller, to keep the repository light
        picture.convert("RGB").reduce(3).save(path, optimize=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ.update(XDG_STATE_HOME=home, XDG_CONFIG_HOME=home)
        record(DOCS / "images/explorer.gif")
        for path in sorted(DOCS.glob("images/*.png")):
            redraw(path)
