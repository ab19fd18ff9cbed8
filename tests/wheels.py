"""The package as a wheel, in a venv of its own. Tests use no network, so its dependencies are borrowed."""

import os
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

from tests.support import ROOT

PIP = (sys.executable, "-m", "pip", "--disable-pip-version-check")


def run(*command, **options):
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    done = subprocess.run(list(map(str, command)), capture_output=True, env=environment, **options)
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout


def build_wheel(folder):
    for name in ("zoo", "conf"):  # from a copy, as building leaves files behind
        shutil.copytree(ROOT / name, folder / "source" / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, folder / "source")
    run(*PIP, "wheel", "--no-deps", "--no-index", "--no-build-isolation", "-w", folder, folder / "source")
    return next(folder.glob("*.whl"))


def installed(wheel, folder):
    """The Python and the site-packages of a new venv that holds the wheel alone."""
    venv.create(folder, symlinks=True)
    python = folder / "bin" / "python"
    run(*PIP, "--python", python, "install", "--no-deps", "--no-index", "--no-compile", wheel)
    return python, Path(sysconfig.get_path("purelib", "venv", {"base": folder}))
