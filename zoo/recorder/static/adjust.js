// What the review of a fresh take adds to the editor: warnings, shifting all labels, and cutting off the ends.

import { byId, element } from "./dom.js";
import { clamp } from "./numbers.js";
import { fitShiftS } from "./reaction.js";
import { Review } from "./review.js";
import { warningsFor } from "./warnings.js";

const FIRST_BREATHS = 10; // on the screen when the review opens
const SHORTEST_TAKE_S = 0.5;
const SHIFT_LIMITS_S = [byId("shift").min / 1000, byId("shift").max / 1000];

/** Lets the user edit a take until `signal` is aborted. Returns its editor. */
export function reviewTake(take, signal) {
  const spanS = FIRST_BREATHS * take.guide.cycleS + 2;
  const review = new Review(take, signal, { spanS, onEdit: showShift, onMove: offerCuts });
  const { editor, player } = review;
  const shift = (shiftS, gesture) =>
    editor.apply(editor.edits.shifted(clamp(shiftS, ...SHIFT_LIMITS_S)), gesture);
  review.onNumber("shift", (shiftMs) => shift(shiftMs / 1000));
  byId("shift-slider").oninput = ({ target }) => shift(target.valueAsNumber / 1000, target);
  byId("fit").onclick = () => shift(fitShiftS(take, ...SHIFT_LIMITS_S));
  byId("trim-start").onclick = () => editor.apply(editor.edits.trimmed(player.positionS, editor.edits.toS));
  byId("trim-end").onclick = () => editor.apply(editor.edits.trimmed(editor.edits.fromS, player.positionS));
  byId("warnings").replaceChildren(
    ...warningsFor(take).map((textContent) => element("p", { className: "message warning", textContent })),
  );
  return editor;
}

function showShift({ shiftS }) {
  byId("shift").value = byId("shift-slider").value = Math.round(1000 * shiftS);
}

function offerCuts({ fromS, toS }, positionS) {
  byId("trim-start").disabled = positionS === fromS || positionS > toS - SHORTEST_TAKE_S;
  byId("trim-end").disabled = positionS === toS || positionS < fromS + SHORTEST_TAKE_S;
}
