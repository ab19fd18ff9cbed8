from contextlib import ExitStack
from threading import Thread

import pytest
import soundfile

from tests.bundles import breaths, write_bundle
from zoo.labeller.folder import Folder
from zoo.labeller.server import LabelServer
from zoo.runtime.archive import Scan
from zoo.runtime.bundle import Bundle


@pytest.fixture
def root(tmp_path):
    """Three subjects with a take each, of two, three and four breaths."""
    for cycles, subject in enumerate("abc", start=2):
        (tmp_path / "data" / subject).mkdir(parents=True)
        soundfile.write(tmp_path / "data" / subject / "take.wav", breaths(4 * cycles), 8000)
    return tmp_path / "data"


@pytest.fixture
def start(root):
    """`start()` serves the folder as it then is, with a model's proposals."""
    with ExitStack() as stack:

        def start(model=True):
            scan = Scan(Bundle.open(write_bundle(root.with_name("model"))), root) if model else None
            server = stack.enter_context(LabelServer(Folder.open(root, scan=scan)))
            Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
            stack.callback(server.shutdown)
            return server

        yield start
