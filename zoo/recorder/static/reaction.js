// Estimates by how much the breathing lagged behind the guide.

import { decibels } from "./numbers.js";

const STEP_S = 0.01;

/** The shift, between the two limits, that puts the most loudness inside the guide's labels. */
export function fitShiftS({ samples, sampleRate, labels, guide }, earliestS, latestS) {
  const levels = loudness(samples, STEP_S * sampleRate);
  const mean = levels.reduce((sum, level) => sum + level, 0) / levels.length;
  const running = [0];
  for (const level of levels) running.push(running.at(-1) + level - mean);
  const upTo = (timeS) => running[Math.max(Math.round(timeS / STEP_S), 0)] ?? running.at(-1);

  // Half a breath away, the inhales' labels would fit the exhales.
  const reachS = guide.cycleS / 4;
  let best = { shiftS: 0, score: -Infinity };
  for (
    let step = Math.ceil(Math.max(earliestS, -reachS) / STEP_S);
    step * STEP_S <= Math.min(latestS, reachS);
    step++
  ) {
    const shiftS = step * STEP_S;
    const score = labels.reduce(
      (sum, { startS, endS }) => sum + upTo(endS + shiftS) - upTo(startS + shiftS),
      0,
    );
    if (score > best.score || (score === best.score && shiftS <= 0)) best = { shiftS, score };
  }
  return best.shiftS;
}

/** Decibels per step, of the differences between samples, in which hum and rumble count for little. */
function loudness(samples, stepFrames) {
  const levels = Array.from({ length: Math.floor(samples.length / stepFrames) }, (_, step) => {
    const span = samples.subarray(step * stepFrames, (step + 1) * stepFrames);
    let energy = 0;
    for (let index = 1; index < span.length; index++) energy += (span[index] - span[index - 1]) ** 2;
    return decibels(Math.sqrt(energy / span.length));
  });
  const floor = levels.toSorted((a, b) => a - b)[Math.floor(levels.length / 20)]; // a dropout is no quieter
  return levels.map((level) => Math.round(Math.max(level, floor)));
}
