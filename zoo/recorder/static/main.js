// The way through the page: set the pace, record, review, then save or discard.

import { reviewTake } from "./adjust.js";
import { showMoment, showPace } from "./dial.js";
import { byId, counted, element, say, setText } from "./dom.js";
import { microphone } from "./input.js";
import { lockPace, readGuide, watchPace } from "./pace.js";
import { record } from "./recording.js";
import { listTakes, saveTake } from "./server.js";

watchPace(showPace);
showFolder();

byId("pace").onsubmit = async (event) => {
  event.preventDefault();
  const guide = readGuide();
  say("saved");
  lock(true);
  try {
    const input = await microphone();
    const take = input && (await recordTake(input, guide));
    if (take) await reviewAndSave(take);
  } finally {
    lock(false);
    showPace(guide);
    byId("record").focus();
  }
};

function lock(locked) {
  lockPace(locked);
  byId("record").disabled = byId("device").disabled = locked;
  onbeforeunload = locked ? (event) => event.preventDefault() : null; // until it is saved, a take is only here
}

async function recordTake(input, guide) {
  const stop = new AbortController();
  byId("stop").onclick = () => stop.abort();
  showRecording(true);
  byId("stop").focus();
  const take = await record(input, guide, (timeS) => showMoment(guide, timeS), stop.signal);
  showRecording(false);
  return take;
}

function showRecording(recording) {
  byId("studio").classList.toggle("recording", recording);
  byId("record").hidden = recording;
  byId("stop").hidden = !recording;
}

async function reviewAndSave(take) {
  const closing = new AbortController();
  showReview(true);
  const editor = reviewTake(take, closing.signal);
  await new Promise((close) => {
    byId("discard").onclick = () => confirm("Discard this take?") && close();
    byId("saving").onsubmit = async (event) => {
      event.preventDefault();
      if (await save(take, editor.edits)) close();
    };
  });
  closing.abort();
  showReview(false);
}

function showReview(reviewing) {
  say("unsaved");
  byId("studio").hidden = reviewing;
  byId("review").hidden = !reviewing;
}

async function save(take, edits) {
  const controls = byId("saving").querySelector("fieldset");
  controls.disabled = true;
  try {
    const { file } = await saveTake(take, edits, byId("subject").value, byId("condition").value);
    say("saved", `Saved ${file} with ${counted(edits.kept().length, "label")}.`);
    showFolder();
    return true;
  } catch (error) {
    say("unsaved", `Not saved. ${error.message}`);
    byId("unsaved").scrollIntoView({ block: "nearest" });
    return false;
  } finally {
    controls.disabled = false;
  }
}

async function showFolder() {
  try {
    const { folder, takes } = await listTakes();
    const subjects = Object.keys(takes);
    setText("folder", folder);
    byId("subjects").replaceChildren(...subjects.map((subject) => new Option(subject)));
    byId("takes").replaceChildren(
      ...subjects.map((subject) =>
        element("li", { textContent: `${subject}: ${counted(takes[subject], "take")}` }),
      ),
    );
  } catch (error) {
    say("problem", error.message);
  }
}
