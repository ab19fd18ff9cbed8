// What is wrong with a take that the eye could miss.

import { decibels, FULL_SCALE, peakOf } from "./numbers.js";

const FAINT_DB = -50;
const CLIPPED_SHARE = 1e-4;
const GAP_S = 0.02; // a live microphone never gives exact zeros for this long

export function warningsFor({ samples, sampleRate, source, wasHidden }) {
  const peak = peakOf(samples);
  let clipped = 0;
  for (let index = 0; index < samples.length; index++)
    if (Math.abs(samples[index]) >= FULL_SCALE) clipped += 1;
  const gapsS = framesInGaps(samples, GAP_S * sampleRate) / sampleRate;
  return [
    decibels(peak) < FAINT_DB &&
      "The take is silent, or nearly. Check that the right microphone is on and close.",
    clipped > CLIPPED_SHARE * samples.length &&
      "The take is clipped. Move the microphone out of the airflow, or lower its gain.",
    peak > 0 &&
      gapsS > 0 &&
      `${gapsS.toFixed(2)} s of the take is blank. The microphone has a noise gate, or the computer was too busy.`,
    source.processing.length > 0 &&
      `The browser kept ${source.processing.join(" and ")} on, which can erase breaths.`,
    wasHidden && "The page was hidden for part of the take. Check that the breathing followed the guide.",
  ].filter(Boolean);
}

function framesInGaps(samples, shortest) {
  let total = 0;
  let run = 0;
  for (let index = 0; index <= samples.length; index++) {
    if (samples[index] === 0) {
      run += 1;
    } else {
      if (run >= shortest) total += run;
      run = 0;
    }
  }
  return total;
}
