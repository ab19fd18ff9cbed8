// The clock face: an arc per phase, a hand that turns once per breath, and a disc that fills like the lungs.

import { byId, counted, minutesAndSeconds, setText } from "./dom.js";
import { clamp } from "./numbers.js";

const CUES = { inhale: "Breathe in", hold: "Hold", exhale: "Breathe out", rest: "Rest" };
const EMPTY = { phase: "rest", fullness: 0 };

export function showPace(guide) {
  for (const { phase, startS, endS } of guide.parts) {
    const arc = byId("arcs").querySelector(`[data-phase="${phase}"]`);
    arc.setAttribute("stroke-dasharray", `0 ${startS / guide.cycleS} ${(endS - startS) / guide.cycleS} 1`);
  }
  const length = `${counted(guide.breaths, "breath")} in ${minutesAndSeconds(guide.durationS)}`;
  draw(0, EMPTY, "Follow the hand", `${length}, after a countdown`);
}

/** `timeS` counts from the first inhale, and is negative during the countdown. */
export function showMoment(guide, timeS) {
  const turns = clamp(timeS / guide.cycleS, 0, guide.breaths);
  if (timeS < 0) {
    draw(turns, EMPTY, `Start in ${Math.ceil(-timeS)}`, "Breathe out, and wait for the hand");
  } else if (timeS >= guide.durationS) {
    draw(turns, EMPTY, CUES.rest, "Stay quiet for a moment");
  } else {
    const moment = guide.at(timeS);
    const left = minutesAndSeconds(guide.durationS - timeS);
    draw(
      turns,
      moment,
      CUES[moment.phase],
      `Breath ${Math.floor(turns) + 1} of ${guide.breaths}, ${left} left`,
    );
  }
}

function draw(turns, { phase, fullness }, cue, progress) {
  byId("hand").setAttribute("transform", `rotate(${360 * turns})`);
  byId("lungs").setAttribute("r", 24 + 52 * fullness);
  byId("lungs").dataset.phase = phase;
  setText("cue", cue);
  setText("progress", progress);
}
