"""Where the checkout, the reference data and outside programs are."""

import os
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
REFERENCE = Path(os.environ.get("SSDH_REFERENCE_DATA", ROOT.parent / "shared"))


def reference(relative):
    """A file of the reference data, which is not part of the project. Skips where it is absent."""
    path = REFERENCE / relative
    if not path.exists():
        pytest.skip(f"the reference file {relative} is absent; see SSDH_REFERENCE_DATA")
    return path


def program(name):
    """An installed program's path. Skips where it is absent."""
    path = shutil.which(name) or shutil.which(name, path="/usr/sbin:/usr/local/sbin")
    if path is None:
        pytest.skip(f"{name} is not installed")
    return path
