"""Finished jobs on disk, so that an interrupted run goes on where it stopped."""

import json
from hashlib import sha256
from importlib.metadata import version
from pathlib import Path
from typing import Any

import ssdh
import ssdh_deploy_plan
import ssdh_simulator
from ssdh.formats.text import write_text
from ssdh_deploy_plan.result_files import make_folder
from ssdh_simulator.evaluation.jobs import Job


class Checkpoints:
    """One file a job, named by all that its result depends on, the program's source included."""

    def __init__(self, folder: Path) -> None:
        make_folder(folder)
        self._folder = folder
        self._program = sha256(version("numpy").encode())
        for package in (ssdh, ssdh_deploy_plan, ssdh_simulator):
            for source in sorted(Path(package.__path__[0]).rglob("*.py")):
                self._program.update(source.read_bytes())

    def load(self, job: Job) -> Any:
        """The result, or None if it is absent or damaged."""
        try:
            return json.loads(self._path(job).read_bytes())
        except (OSError, ValueError):
            return None

    def save(self, job: Job, result: Any) -> None:
        write_text(self._path(job), json.dumps(result, separators=(",", ":")))

    def _path(self, job: Job) -> Path:
        digest = self._program.copy()
        digest.update(repr(job).encode())
        return self._folder / f"{digest.hexdigest()[:32]}.json"
