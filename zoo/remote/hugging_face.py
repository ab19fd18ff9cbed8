"""`hf://owner/repo[@revision][/folder]`: a model repository on the Hugging Face Hub."""

import hashlib
import os
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from zoo.errors import UserError
from zoo.io.files import file_digest
from zoo.progress import track
from zoo.remote.version import Version

SCHEME = "hf://"
TIMEOUT_S = 30
MODEL_ENDINGS = ("bundle.json", "run.json", ".ckpt")


def look_up(address: str) -> Version:
    if not (match := re.fullmatch(rf"{SCHEME}([\w.-]+/[\w.-]+)(?:@([^/]+))?(?:/(.*?))?/?", address)):
        raise UserError(
            f"{address} names no repository. Write {SCHEME}owner/repo, and @revision for another."
        )
    os.environ.setdefault("HF_HUB_DISABLE_TELEMETRY", "1")
    try:
        from huggingface_hub import HfApi
    except ImportError as error:
        raise UserError(f"{SCHEME} needs the Hub's client: pip install huggingface_hub") from error
    repo, revision, prefix = match[1], match[2], f"{match[3]}/" if match[3] else ""
    hub = HfApi(endpoint=os.environ.get("HF_ENDPOINT"))
    with _asking_for(address):
        about = hub.model_info(repo, revision=revision, files_metadata=True, timeout=TIMEOUT_S)
    files = [file for file in about.siblings or () if file.rfilename.startswith(prefix)]
    if not any(
        file.rfilename.endswith(MODEL_ENDINGS) for file in files
    ):  # it may be gigabytes of another kind
        raise UserError(f"{address} holds no bundle, run or checkpoint of vitalzoo.")

    def download(folder: Path) -> None:
        for file in track(files, "Downloading"):
            with _asking_for(address):
                path = hub.hf_hub_download(repo, file.rfilename, revision=about.sha, local_dir=folder)
            if not _is_intact(Path(path), file):
                raise UserError(f"{file.rfilename} of {address} was damaged on the way. Try again.")
        shutil.rmtree(folder / ".cache", ignore_errors=True)  # the client's own notes

    fixed = f"{SCHEME}{repo}@{about.sha}/{prefix}".rstrip("/")
    return Version(fixed, fixed, download)


def _is_intact(path: Path, file: Any) -> bool:
    """The Hub states a large file's SHA-256, and git's own hash of any other."""
    if file.lfs:
        return file_digest(path) == file.lfs.sha256
    content = path.read_bytes()
    return hashlib.sha1(b"blob %d\0%s" % (len(content), content)).hexdigest() == file.blob_id


@contextmanager
def _asking_for(address: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # the client's errors share no other base class
        reason = " ".join(str(error).split()).rstrip(".")
        raise UserError(f"Cannot get {address} from the Hub: {reason}.") from error
