// The way through `zoo label`: open a recording, correct it, save, and on to the next.

import { byId, counted, element, say, setText } from "./dom.js";
import { Review } from "./review.js";
import { listRecordings, loadRecording, saveLabels } from "./server.js";

const FIRST_SPAN_S = 30;
const PX_PER_S = 30; // a narrow screen starts with fewer seconds
const STATES = {
  proposed: "A model proposed these labels. They count as checked once you save them.",
  unlabelled: "This recording has no labels yet. Saved with none, it counts as having no events.",
  checked: "These labels are checked.",
};

let [recordings, colours] = [[], new Map()];
let open = null; // the recording on the screen, its editor, and the edits that its file holds
let busy = false;

const changed = () => open !== null && open.editor.edits !== open.saved;

/** One thing at a time, with the editor locked, so that no edit falls between saving and moving on. */
async function alone(box, work) {
  if (busy) return;
  busy = byId("review").inert = true;
  for (const id of ["problem", "unsaved", "saved"]) say(id);
  try {
    await work();
  } catch (error) {
    say(box, error.message);
    byId(box).scrollIntoView({ block: "nearest" });
  } finally {
    busy = false;
    byId("review").inert = open === null;
  }
}

async function start() {
  const listing = await listRecordings();
  ({ recordings } = listing);
  colours = new Map(listing.classes);
  setText("folder", listing.folder);
  for (const recording of recordings) {
    recording.button = element("button", { onclick: () => leaveFor(recording) });
    recording.button.append(recording.name, element("span", { className: "hint" }));
    byId("recordings").appendChild(element("li")).append(recording.button);
  }
  byId("left-out").hidden = !listing.left_out.length;
  byId("left-out").firstChild.textContent = `${listing.left_out.length} left out`;
  byId("left-out").append(...listing.left_out.map((textContent) => element("p", { textContent })));
  showList();
  await show(recordings.find(({ key }) => `#${key}` === location.hash) ?? recordings[0]);
}

async function show(recording) {
  const take = { ...(await loadRecording(recording.key)), phases: [...colours.keys()] };
  const lengthsS = take.labels.map(({ startS, endS }) => endS - startS).sort((a, b) => a - b);
  take.newLabelS = lengthsS[lengthsS.length >> 1] || undefined;
  open?.closing.abort();
  const closing = new AbortController();
  const spanS = Math.min(FIRST_SPAN_S, byId("scroller").clientWidth / PX_PER_S);
  const { editor } = new Review(take, closing.signal, { spanS, colours });
  open = { recording, editor, closing, saved: editor.edits, version: take.version };
  history.replaceState(null, "", `#${recording.key}`);
  setText("heading", recording.name);
  document.activeElement.blur(); // Space is for playing, and would press the button again
  showList();
  scrollTo(0, 0);
}

function showList() {
  for (const { button, state, sureness } of recordings) {
    const figure = state === "proposed" && (sureness?.toFixed(2) ?? "none found");
    button.dataset.state = state;
    button.ariaCurrent = button === open?.recording.button;
    button.lastChild.textContent = figure || (state === "checked" ? "✓ checked" : "no labels");
    button.title = state === "proposed" ? "The mean confidence of its proposals" : "";
  }
  const checked = recordings.filter(({ state }) => state === "checked").length;
  setText("done", `${checked} of ${recordings.length} checked`);
  Object.assign(byId("progress"), { max: recordings.length, value: checked });
  if (!open) return;
  setText("state", STATES[open.recording.state]);
  byId("recordings").scrollTop = open.recording.button.offsetTop - byId("recordings").clientHeight / 2;
}

/** The next one that is not checked, wrapping round; once all are, simply the next. */
function following() {
  const at = recordings.indexOf(open.recording);
  const others = [...recordings.slice(at + 1), ...recordings.slice(0, at)];
  return others.find(({ state }) => state !== "checked") ?? recordings[at + 1];
}

function leaveFor(recording) {
  if (!recording || (changed() && !confirm(`Discard your changes to ${open.recording.name}?`))) return;
  alone("problem", () => show(recording));
}

async function save() {
  const { recording, editor } = open;
  const wasChecked = recording.state === "checked";
  if (changed() || !wasChecked) {
    const { edits } = editor;
    const { file, version } = await saveLabels(recording.key, edits.labels, open.version).catch((error) => {
      throw new Error(`Not saved. ${error.message}`);
    });
    Object.assign(open, { saved: edits, version });
    recording.state = "checked";
    showList();
    const finished = !wasChecked && recordings.every(({ state }) => state === "checked");
    say(
      "saved",
      `Saved ${file} with ${counted(edits.labels.length, "label")}.${finished ? " All are checked." : ""}`,
    );
    if (finished) return;
  }
  if (following()) await show(following());
}

byId("skip").onclick = () => leaveFor(following());
byId("save").onclick = () => alone("unsaved", save);
addEventListener(
  "keydown",
  (event) => {
    if (busy) event.stopImmediatePropagation();
    else if (
      event.key === "Enter" &&
      !event.repeat &&
      open &&
      !event.target.matches("input, select, button, summary")
    )
      byId("save").click();
  },
  { capture: true },
);
onbeforeunload = (event) => (changed() ? event.preventDefault() : undefined);
alone("problem", start);
