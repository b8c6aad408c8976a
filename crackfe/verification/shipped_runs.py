"""Runs studies from the shipped surrogates, so that no check depends on what is in the user's own cache."""

import shutil
import tempfile
from functools import cache
from pathlib import Path

from crackfe.api import run_study
from crackfe.result import Result
from crackfe.shipped import shipped_folder
from crackfe.study.covering import requests_of
from crackfe.study.file.schema import Study


@cache
def _scratch() -> tempfile.TemporaryDirectory[str]:
    """It is removed when the process ends."""
    return tempfile.TemporaryDirectory(prefix="crackfe-")


def run_shipped(study: Study) -> Result:
    """Return the study's result. Whatever is not shipped is solved into a folder that the checks share."""
    folder = Path(_scratch().name)
    for name in (f"{name}.h5" for request in requests_of(study) for name in request.current_names):
        if (file := shipped_folder("surrogates") / name).exists() and not (folder / name).exists():
            shutil.copy(file, folder)
    return run_study(study, cache=folder)
