"""The web example in Chromium, on a phone's screen, against Python."""

import base64
import io
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

import numpy as np
import onnx
import pandas as pd
import pytest
import soundfile

from tests.recorder.conftest import PATIENCE_MS, browser  # noqa: F401
from tests.support import ROOT
from zoo import load, pretrained
from zoo.data.simulators.breathing import BreathingSimulator
from zoo.export.pipeline.build import build_pipeline
from zoo.io.audio.files import read_audio

expect = pytest.importorskip("playwright.sync_api").expect

EXAMPLE = ROOT / "export/examples/web"
RATE, PER_MIN = 16_000, 40
# The fake microphone starts when it likes, so Python is given the very samples that reached the page.
KEEP_SAMPLES = """async () => {
  const { Live } = await import("./live.js"), { add, update } = Live.prototype, heard = [];
  Live.prototype.add = function (block) { heard.push(block); add.call(this, block); };
  Live.prototype.update = function () { window.used = [...heard]; return update.call(this); };
}"""
FOLLOW_QUICKLY = """async (samples) => {
  const [{ Live }, { Pipeline }] = await Promise.all([import("./live.js"), import("./pipeline.js")]);
  const pipeline = await Pipeline.open(async (name) => (await fetch(`bundle/${name}`)).blob());
  const audio = new Float32Array(Uint8Array.from(atob(samples), (each) => each.charCodeAt(0)).buffer);
  const live = new Live(pipeline), { run } = pipeline, lengths = [];
  pipeline.run = (given) => (lengths.push(given.length), run.call(pipeline, given));
  for (let first = 0; first < audio.length; first += 200_003) {
    live.add(audio.subarray(first, first + 200_003));
    await live.update();
  }
  return [live.tables, lengths];
}"""


def breathing(duration_s, sample_rate=RATE):
    simulator = BreathingSimulator(duration_s=duration_s, sample_rate=sample_rate)
    return simulator.breathe(PER_MIN, 0, np.random.default_rng(0))[0].astype(np.float32)


@pytest.fixture(scope="module")
def fake_microphone(tmp_path_factory):
    soundfile.write(path := tmp_path_factory.mktemp("microphone") / "take.wav", breathing(60, 44_100), 44_100)
    return path


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    if not (EXAMPLE / "node_modules/onnxruntime-web").is_dir():
        pytest.skip("needs onnxruntime-web: run `npm ci` in export/examples/web")
    site = tmp_path_factory.mktemp("site")
    for name, target in (
        {path.name: path for path in EXAMPLE.iterdir()} | {"bundle": pretrained.ROOT / "breath"}
    ).items():
        (site / name).symlink_to(target)
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=site)) as server:
        Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


@pytest.fixture
def page(address, browser):  # noqa: F811
    """It may not throw, grow wider than the screen, or do more than download its own files."""
    faults = []

    def check(request):
        if request.method != "GET" or not request.url.startswith(address) or "?" in request.url:
            faults.append(request.url)

    with browser.new_context(permissions=["microphone"], viewport={"width": 340, "height": 700}) as context:
        context.set_default_timeout(PATIENCE_MS)
        context.on("request", check)
        page = context.new_page()
        page.on("pageerror", faults.append)
        page.goto(address)
        expect(page.get_by_role("status")).to_have_text("Ready.")
        yield page
        assert page.evaluate("document.documentElement.scrollWidth") <= 340
    assert not faults


def assert_shows(page, expected, within):
    rows = "start_s\tend_s\tlabel\tconfidence\n" + page.locator("#events").inner_text()
    shown = pd.read_csv(io.StringIO(rows), sep="\t")[::-1].reset_index(drop=True)
    assert len(expected) >= 4
    pd.testing.assert_frame_equal(shown, expected, check_dtype=False, atol=within)
    assert page.locator(".lane span").count() == len(expected)


def drop(page, path):
    make = """([name, bytes]) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([Uint8Array.from(atob(bytes), (each) => each.charCodeAt(0))], name));
      return transfer;
    }"""
    transfer = page.evaluate_handle(make, [path.name, base64.b64encode(path.read_bytes()).decode()])
    page.dispatch_event("body", "drop", {"dataTransfer": transfer})


def test_the_microphone_gives_pythons_events_as_they_come(page):
    page.evaluate(KEEP_SAMPLES)
    page.get_by_role("button", name="Listen").click()
    for phase in ("inhale", "exhale"):
        expect(page.locator("#phase")).to_have_text(phase)
    page.locator("#events tr").nth(11).wait_for()
    expect(page.locator("#rate")).not_to_have_text("–")  # noqa: RUF001
    page.get_by_role("button", name="Stop").click()
    expect(page.get_by_role("status")).to_have_text("Stopped.")

    heard = np.float32(page.evaluate("JSON.stringify(used.flatMap((block) => [...block]))")[1:-1].split(","))
    assert_shows(page, load("breath").predict(heard, RATE).to_dataframe(), within=0.006)
    assert float(page.locator("#rate").inner_text()) == pytest.approx(PER_MIN, rel=0.15)


def test_a_long_stream_gives_pythons_tables_from_its_last_seconds_alone(page):
    audio = breathing(100)
    audio[50 * RATE : 62 * RATE] = 0
    tables, lengths = page.evaluate(FOLLOW_QUICKLY, base64.b64encode(audio.tobytes()).decode())
    assert max(lengths) < 60 * RATE
    for found, expected in zip(
        tables.values(), load("breath").predict(audio, RATE).tables.values(), strict=True
    ):
        assert len(expected) > 10
        pd.testing.assert_frame_equal(pd.DataFrame(found).astype(expected.dtypes), expected, atol=2e-3)


def open_bundle(page, name):
    page.set_input_files(
        "#files", [pretrained.ROOT / name / each for each in ("bundle.json", "pipeline.onnx")]
    )
    expect(page.get_by_role("heading")).to_have_text(name)


def test_a_dropped_file_gives_pythons_events_after_any_mistake(page, tmp_path):
    status, take = page.get_by_role("status"), tmp_path / "<b>take.wav"
    (tmp_path / "notes.txt").write_text("no audio")
    drop(page, tmp_path / "notes.txt")
    expect(status).to_contain_text("cannot read notes.txt")
    page.set_input_files("#files", ROOT / "tests/compatibility/format_1/bundle/bundle.json")
    expect(status).to_contain_text("export it again")
    page.set_input_files(
        "#files", [pretrained.ROOT / "cough/bundle.json", pretrained.ROOT / "breath/pipeline.onnx"]
    )
    expect(status).to_contain_text("does not belong")

    open_bundle(page, "breath-tcn")
    soundfile.write(take, breathing(12)[:, None] * [0.2, 1], RATE, "FLOAT")
    drop(page, take)
    expect(status).to_have_text("Finished <b>take.wav.")
    assert_shows(page, load("breath-tcn").predict(take).to_dataframe(), within=0.006)


def test_real_coughs_at_another_sample_rate(real_data, page):
    take = max((real_data / "cough").glob("*/*.txt"), key=lambda labels: labels.stat().st_size).with_suffix(
        ".flac"
    )
    open_bundle(page, "cough")
    drop(page, take)
    expect(page.get_by_role("status")).to_contain_text("Finished")
    decode = """async (bytes) => {
      const { buffer } = Uint8Array.from(atob(bytes), (each) => each.charCodeAt(0));
      return [...(await new OfflineAudioContext(1, 1, 16000).decodeAudioData(buffer)).getChannelData(0)];
    }"""
    resampled = np.array(page.evaluate(decode, base64.b64encode(take.read_bytes()).decode()), np.float32)
    events = load("cough").predict(resampled, 16_000).to_dataframe()
    assert_shows(page, events, within=0.011)
    times = ["start_s", "end_s"]  # the browser's resampler is not ours, which moves the confidences
    np.testing.assert_allclose(events[times], load("cough").predict(take).to_dataframe()[times], atol=0.03)
    expect(page.locator("#rate")).to_be_hidden()


@pytest.mark.parametrize(("name", "rate"), [("take.wav", 8000), ("take.flac", 11_025)])
def test_a_file_at_a_low_rate_gives_pythons_events(real_data, page, tmp_path, name, rate):
    takes = sorted((real_data / "breath").glob("*/*.flac"))[:2]
    soundfile.write(take := tmp_path / name, np.concatenate([read_audio(each, rate) for each in takes]), rate)
    drop(page, take)
    expect(page.get_by_role("status")).to_contain_text("Finished")
    assert_shows(page, load("breath").predict(take).to_dataframe(), within=0.011)


def test_the_webgpu_build_loads_a_pipeline(page):
    """It lacks float64. Without a graphics card, it runs on its own CPU kernels."""
    run = """async (bytes) => {
      const ort = await import("./node_modules/onnxruntime-web/dist/ort.webgpu.bundle.min.mjs");
      ort.env.wasm.numThreads = 1;
      const decoded = bytes.map((text) => Uint8Array.from(atob(text), (each) => each.charCodeAt(0)));
      const session = await ort.InferenceSession.create(decoded[0], { executionProviders: ["wasm"] });
      const { events } = await session.run({ audio: new ort.Tensor(new Float32Array(decoded[1].buffer)) });
      return events.dims[0];
    }"""
    audio = breathing(8)
    for name in ("breath", "breath-tcn"):
        model = load(name)
        graph = build_pipeline(
            model.spec, onnx.load(pretrained.ROOT / name / "model.onnx")
        ).SerializeToString()
        found = page.evaluate(run, [base64.b64encode(each).decode() for each in (graph, audio.tobytes())])
        assert found == len(model.predict(audio, RATE).to_dataframe()) > 0
