"""Prints pip constraints that hold every dependency and extra to the lower bound in pyproject.toml."""

import re
import sys
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
extras = [each for name, extra in project["optional-dependencies"].items() if name != "dev" for each in extra]
for requirement in project["dependencies"] + extras:
    if bound := re.match(r"([\w.-]+)[^>]*>=\s*([\d.]+)", requirement):
        print(f"{bound[1]}=={bound[2]}")
    elif not requirement.startswith(f"{project['name']}["):
        sys.exit(f"pyproject.toml gives {requirement} no lower bound. Add one with >=.")
