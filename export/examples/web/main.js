// The page: it opens the folder `bundle` beside it, or a bundle's files when they are dropped on it.

import { decode, listen } from "./audio.js";
import { Live } from "./live.js";
import { Pipeline } from "./pipeline.js";
import { byId, say, show } from "./view.js";

const PAUSE_MS = 250; // between live runs

let pipeline;
let listening = false;
let work = Promise.resolve();

/** One job after the other, since a session runs one input at a time. */
function next(job) {
  work = work.then(job).catch((error) => say(error.message ?? String(error), true));
}

function setListening(wanted) {
  listening = wanted;
  byId("listen").textContent = wanted ? "Stop" : "Listen";
}

async function openBundle(read) {
  say("Loading the model…");
  const opened = await Pipeline.open(read);
  await pipeline?.session.release();
  pipeline = opened;
  byId("name").textContent = pipeline.manifest.name;
  byId("listen").disabled = false;
  byId("result").hidden = true;
  say("Ready.");
}

function missing(name) {
  throw new Error(`Found no ${name}. Open a bundle's bundle.json and pipeline.onnx together.`);
}

async function download(name) {
  const response = await fetch(`bundle/${name}`);
  return response.ok ? response.blob() : missing(name);
}

async function openFiles(files) {
  byId("result").hidden = true;
  if (files.some(({ name }) => /\.(json|onnx)$/.test(name)))
    return openBundle((name) => files.find((file) => file.name === name) ?? missing(name));
  if (!pipeline) missing("model");
  if (files.length > 1) throw new Error("Open one recording at a time.");
  const [file] = files;
  say(`Working on ${file.name}…`);
  const samples = await decode(file, pipeline.sampleRate);
  show(pipeline.manifest, await pipeline.run(samples), samples.length / pipeline.sampleRate, false);
  say(`Finished ${file.name}.`);
}

async function follow() {
  if (!listening) return; // stopped while it waited for its turn
  const live = new Live(pipeline);
  let stop;
  try {
    stop = await listen(pipeline.sampleRate, (block) => live.add(block), () => setListening(false));
    say("Listening. The last seconds may still change.");
    while (listening) {
      await live.update();
      show(pipeline.manifest, live.tables, live.heardS, true);
      await new Promise((resolve) => setTimeout(resolve, PAUSE_MS));
    }
  } catch (error) {
    setListening(false);
    throw error;
  } finally {
    stop?.();
  }
  await live.update();
  show(pipeline.manifest, live.tables, live.heardS, false);
  say("Stopped.");
}

function take([...files]) {
  if (!files.length) return;
  setListening(false);
  next(() => openFiles(files));
}

byId("listen").onclick = () => {
  setListening(!listening);
  if (listening) next(follow);
};
byId("files").onchange = ({ target }) => {
  take(target.files);
  target.value = ""; // so that the same file can be chosen again
};
document.ondragover = (event) => event.preventDefault();
document.ondrop = (event) => {
  event.preventDefault();
  take(event.dataTransfer.files);
};
next(() => openBundle(download));
