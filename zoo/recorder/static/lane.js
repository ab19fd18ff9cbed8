// The labels above the spectrogram, and selecting, dragging and nudging them.

import { byId, element } from "./dom.js";

const NUDGE_S = { ArrowLeft: -0.01, ArrowRight: 0.01 };
const DRAG_PX = 3; // a shaky click moves nothing
const lane = byId("labels");

const indexOf = (target) => [...lane.children].indexOf(target.closest(".label"));

export function showLabels(labels, selected, timeline, colours) {
  // Elements are reused, so that one keeps its focus and its pointer while it moves.
  for (const spare of [...lane.children].slice(labels.length)) spare.remove();
  lane.append(...labels.slice(lane.children.length).map(newLabel));
  labels.forEach(({ phase, startS, endS, confidence = 1 }, index) => {
    const label = lane.children[index];
    label.dataset.phase = phase;
    label.ariaLabel = `${phase} from ${startS.toFixed(2)} to ${endS.toFixed(2)} s`;
    // "cough 4" is a cough. What has no colour here has the style sheet's.
    const colour = colours.get(phase.toLowerCase().replace(/[ _:-]*[1-5]$/, "")) ?? colours.get(phase) ?? "";
    label.style.setProperty("--phase", colour);
    label.style.setProperty(
      "--on-phase",
      colour && (colour === colours.values().next().value ? "#fff" : "#1c2430"),
    );
    label.style.setProperty("--doubt", `${Math.round(100 * (1 - confidence))}%`);
    label.ariaPressed = index === selected;
    Object.assign(label.style, { left: timeline.along(startS), width: timeline.along(endS - startS) });
  });
}

export function watchLabels(editor, timeline, signal) {
  let drag = null;
  const select = ({ target }) => editor.select(indexOf(target));

  lane.addEventListener("focusin", select, { signal });
  lane.onpointerdown = (event) => {
    event.stopPropagation(); // the strip would move the playhead
    if (event.button !== 0) return;
    document.activeElement.blur(); // a time still being typed belongs to the label selected so far
    select(event);
    event.target.setPointerCapture(event.pointerId);
    drag = {
      from: editor.edits,
      x: event.clientX,
      timeS: timeline.timeAt(event),
      edge: event.target.dataset.edge,
    };
  };
  lane.onpointermove = (event) => {
    if (!drag || !(drag.started ||= Math.abs(event.clientX - drag.x) >= DRAG_PX)) return;
    editor.apply(drag.from.moved(editor.selected, timeline.timeAt(event) - drag.timeS, drag.edge), drag);
  };
  lane.onpointerup = lane.onpointercancel = () => (drag = null);
  lane.onkeydown = (event) => {
    if (drag || editor.selected === null) return;
    if (event.key in NUDGE_S) {
      const byS = NUDGE_S[event.key] * (event.shiftKey ? 10 : 1);
      editor.apply(editor.edits.moved(editor.selected, byS), event.target);
      event.preventDefault();
    } else if (event.key === "Delete" || event.key === "Backspace") {
      editor.drop();
    }
  };
}

/** Dragging a mouse across a gap in the picture adds a label. A finger scrolls instead. */
export function watchDrawing(editor, timeline, signal) {
  let drag = null;
  const begin = (event) => {
    if (event.button !== 0 || event.pointerType === "touch") return;
    drag = { from: editor.edits, x: event.clientX, timeS: timeline.timeAt(event) };
  };
  const draw = (event) => {
    if (!drag || Math.abs(event.clientX - drag.x) < 2 * DRAG_PX) return;
    const timeS = Math.max(timeline.timeAt(event), 0);
    const gap = drag.from.gapAt(Math.min(timeS, drag.timeS), Math.abs(timeS - drag.timeS));
    if (gap) editor.add(gap, drag.from, drag);
  };
  const end = () => {
    if (drag && drag.from !== editor.edits) lane.children[editor.selected]?.focus({ preventScroll: true });
    drag = null;
  };
  byId("spectrogram").addEventListener("pointerdown", begin, { signal });
  addEventListener("pointermove", draw, { signal });
  for (const name of ["pointerup", "pointercancel"]) addEventListener(name, end, { signal });
}

function newLabel() {
  const label = element("div", { className: "label", role: "button", tabIndex: 0 });
  for (const edge of ["start", "end"]) label.appendChild(element("span")).dataset.edge = edge;
  return label;
}
