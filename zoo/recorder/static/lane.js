// The labels above the spectrogram, and selecting, dragging and nudging them.

import { byId, element } from "./dom.js";

const NUDGE_S = { ArrowLeft: -0.01, ArrowRight: 0.01 };
const DRAG_PX = 3; // a shaky click moves nothing
const lane = byId("labels");

const indexOf = (target) => [...lane.children].indexOf(target.closest(".label"));

export function showLabels(labels, selected, timeline) {
  // Elements are reused, so that one keeps its focus and its pointer while it moves.
  for (const spare of [...lane.children].slice(labels.length)) spare.remove();
  lane.append(...labels.slice(lane.children.length).map(newLabel));
  labels.forEach(({ phase, startS, endS }, index) => {
    const label = lane.children[index];
    label.dataset.phase = phase;
    label.ariaLabel = `${phase} from ${startS.toFixed(2)} to ${endS.toFixed(2)} s`;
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

function newLabel() {
  const label = element("div", { className: "label", role: "button", tabIndex: 0 });
  for (const edge of ["start", "end"]) label.appendChild(element("span")).dataset.edge = edge;
  return label;
}
