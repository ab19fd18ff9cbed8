"""The package as a wheel, in a venv of its own. Tests use no network, so its dependencies are borrowed."""

import os
import shutil
import subprocess
import sys
import sysconfig
import venv
from importlib.metadata import distribution
from pathlib import Path

from packaging.requirements import Requirement

from tests.support import ROOT

PIP = (sys.executable, "-m", "pip", "--disable-pip-version-check")
LEFTOVERS = shutil.ignore_patterns("__pycache__", "build", "*.egg-info")


def run(*command, **options):
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    done = subprocess.run(list(map(str, command)), capture_output=True, env=environment, **options)
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout


def build_wheel(folder, project="."):
    for name in ("zoo", "conf", "export/runtime"):  # from a copy, as building leaves files behind
        shutil.copytree(ROOT / name, folder / "source" / name, ignore=LEFTOVERS)
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, folder / "source")
    run(
        *PIP,
        "wheel",
        "--no-deps",
        "--no-index",
        "--no-build-isolation",
        "-w",
        folder,
        folder / "source" / project,
    )
    return next(folder.glob("*.whl"))


def installed(wheel, folder):
    """The Python and the site-packages of a new venv that holds the wheel alone."""
    venv.create(folder, symlinks=True)
    python = folder / "bin" / "python"
    run(*PIP, "--python", python, "install", "--no-deps", "--no-index", "--no-compile", wheel)
    return python, Path(sysconfig.get_path("purelib", "venv", {"base": folder}))


def link_packages(lines, site):
    """What `pip install -r` would add, linked from this environment since tests use no network."""
    for requirement in (Requirement(line) for line in lines if not line.startswith("#")):
        if requirement.marker and not requirement.marker.evaluate({"extra": ""}):
            continue
        found = distribution(requirement.name)
        assert requirement.specifier.contains(found.version, prereleases=True)
        tops = {file.parts[0] for file in found.files} - {"..", "__pycache__"}
        if missing := [top for top in tops if not (site / top).exists()]:
            for top in missing:
                (site / top).symlink_to(found.locate_file(top))
            link_packages(found.requires or (), site)
