"""`wandb://entity/project/name:alias`: an artifact in Weights & Biases."""

import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from zoo.errors import UserError
from zoo.remote.version import Version

SCHEME = "wandb://"
TIMEOUT_S = 30


def look_up(address: str) -> Version:
    if not (match := re.fullmatch(rf"{SCHEME}([^/:]+/[^/:]+/[^/:]+)(:[^/:]+)?", address)):
        raise UserError(f"{address} names no artifact. Write {SCHEME}entity/project/name:alias.")
    with asking_for(address):
        found = api().artifact(match[1] + (match[2] or ":latest"))
        fixed, digest = f"{match[1]}:{found.version}", found.digest

    def download(folder: Path) -> None:
        with asking_for(address):
            artifact = api().artifact(fixed)
            artifact.download(str(folder), skip_cache=True)
            artifact.verify(str(folder))

    return Version(SCHEME + fixed, digest, download)


def api() -> Any:
    """W&B's client for reading. It would prompt for a missing login, which a job cannot answer."""
    os.environ.setdefault("WANDB_ERROR_REPORTING", "false")
    try:
        import wandb
    except ImportError as error:
        raise UserError(f"{SCHEME} needs W&B's client: pip install wandb") from error
    if not is_logged_in():
        raise UserError(f"{SCHEME} needs a login. Run `wandb login`, or set WANDB_API_KEY.")
    return wandb.Api(timeout=TIMEOUT_S)


def is_logged_in() -> bool:
    """By the client's own rule for `.netrc`, which knows the server's earlier names. It connects nowhere."""
    import wandb
    from wandb.sdk.lib.wbauth import read_netrc_auth

    settings = wandb.setup().settings
    has_key = settings.api_key or settings.identity_token_file or os.environ.get("WANDB_API_KEY")
    return bool(has_key or read_netrc_auth(host=settings.base_url))


@contextmanager
def asking_for(address: str) -> Iterator[None]:
    """Around calls of the `api`. Ends a service that they start, which jobs on other nodes would seek."""
    had_service = "WANDB_SERVICE" in os.environ
    try:
        yield
    except UserError:
        raise
    except Exception as error:  # the client's errors share no other base class
        raise UserError(f"Cannot get {address} from W&B: {str(error).strip().rstrip('.')}.") from error
    finally:
        if not had_service and "WANDB_SERVICE" in os.environ:
            sys.modules["wandb"].teardown()
