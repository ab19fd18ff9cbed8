import os
import shutil
from pathlib import Path
from threading import Thread

import numpy as np
import pytest
import soundfile

from zoo.data.simulators.breathing import BreathingSimulator
from zoo.recorder.server import RecorderServer

PATIENCE_MS = 120_000  # every wait is for a state, so this only matters when a test fails
OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


@pytest.fixture
def server(tmp_path):
    (root := tmp_path / "my takes").mkdir()
    with RecorderServer(root) as server:
        Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture(scope="module")
def fake_microphone(tmp_path_factory):
    """A WAV of breathing, at the rate of Chromium's fake device, in which no stretch occurs twice."""
    simulator = BreathingSimulator(duration_s=60, sample_rate=44_100)
    samples, _ = simulator.breathe(60, 0, np.random.default_rng(0))
    path = tmp_path_factory.mktemp("microphone") / "breathing.wav"
    soundfile.write(path, samples, simulator.sample_rate)
    return path


@pytest.fixture(scope="module")
def browser(fake_microphone):
    api = pytest.importorskip("playwright.sync_api")
    api.expect.set_options(timeout=PATIENCE_MS)
    with api.sync_playwright() as playwright:
        named = os.environ.get("ZOO_CHROMIUM")
        names = ["chromium", "chromium-browser", "google-chrome", playwright.chromium.executable_path]
        executable = named or next(filter(None, map(shutil.which, names)), None)
        if not executable:
            pytest.skip("needs Chromium: run `.venv/bin/playwright install chromium`, or set ZOO_CHROMIUM")
        fake = ["--use-fake-device-for-media-stream", f"--use-file-for-fake-audio-capture={fake_microphone}"]
        yield playwright.chromium.launch(
            executable_path=shutil.which(executable) or Path(executable), args=[*OFFLINE, *fake]
        )


@pytest.fixture
def page(browser, server):
    """The recorder's page. It may neither throw nor ask anything of another address."""
    faults = []
    with browser.new_context(permissions=["microphone"], viewport={"width": 1200, "height": 850}) as context:
        context.set_default_timeout(PATIENCE_MS)
        page = context.new_page()
        page.on("pageerror", faults.append)
        page.on("request", lambda request: request.url.startswith(server.url) or faults.append(request.url))
        page.goto(server.url)
        yield page
    assert not faults
