"""What a user does after `pip install`, from a folder that has nothing of the checkout."""

import sys
import zipfile
from pathlib import Path

from tests.runs.support import CSV
from tests.support import ROOT
from tests.wheels import installed, run
from zoo import pretrained
from zoo.data.simulators.breathing import write_stranger


def test_the_wheel_has_one_import_name_and_every_file(wheel):
    names = {name for name in zipfile.ZipFile(wheel).namelist() if ".dist-info/" not in name}
    assert {name.split("/")[0] for name in names} == {"zoo"}
    sources = {
        Path(place, path.relative_to(ROOT / folder)).as_posix()
        for folder, place in (("zoo", "zoo"), ("conf", "zoo/conf"))
        for path in (ROOT / folder).rglob("*.*")
        if not {"__pycache__", ".DS_Store"} & set(path.relative_to(ROOT).parts)
    }
    assert names == sources


def test_every_step_works_from_the_wheel(wheel, tmp_path):
    python, site = installed(wheel, tmp_path / "venv")
    # A plain path brings the dependencies, but not the hook by which the checkout is installed there.
    (site / "borrowed.pth").write_text("\n".join(path for path in sys.path if path.endswith("site-packages")))
    (work := tmp_path / "work").mkdir()
    write_stranger(work / "take.wav")

    def zoo(*arguments):
        return run(python.with_name("zoo"), *arguments, cwd=work).decode()

    assert run(python, "-c", "import zoo; print(zoo.__file__)", cwd=work).decode().startswith(str(site))
    assert {"breath_yolo", *pretrained.names()} <= set(zoo("list").split())
    assert "2 trained" in zoo("train", "-m", *CSV, "fold=0,1", "out=grid")
    assert "Leaderboard" in zoo("compare", "grid")
    zoo("export", "run=grid/fold-0", "out=bundle")
    for model in ("bundle", "breath"):
        zoo("predict", model, "take.wav", "--out", f"by-{model}")
        assert (work / f"by-{model}" / "take.events.csv").is_file()
    assert {path.name for path in work.iterdir()} == {"take.wav", "grid", "bundle", "by-bundle", "by-breath"}
