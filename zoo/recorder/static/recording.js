// One take. The guide and the samples share the audio clock, so a slow page cannot move the labels.

import { PROCESSING } from "./microphone.js";

const COUNTDOWN_S = 3;
// Room to shift the labels into. It is short, because a breath taken there would have no label.
const LEAD_S = 0.5;
const TAIL_S = 1;

/**
 * Resolves with the take when the guide ends, `stop` is aborted or the microphone goes away; with null if
 * that is before the first inhale. `show` is called with the guide's time for each frame on the screen.
 */
export function record(microphone, guide, show, stop) {
  const { context, settings } = microphone;
  const { sampleRate } = context;
  const guideStartS = context.currentTime + COUNTDOWN_S;
  const latencyS = settings.latency ?? 0; // sound reaches the clock this long after it was made
  const firstFrame = Math.round((guideStartS + latencyS - LEAD_S) * sampleRate);
  const samples = new Float32Array(Math.round((LEAD_S + guide.durationS + TAIL_S) * sampleRate));
  const { promise, resolve } = Promise.withResolvers();
  const running = new AbortController();
  let filled = 0;
  let wasHidden = false;

  function keep({ detail: block }) {
    const offset = block.frame - firstFrame;
    if (offset + block.samples.length <= 0) return;
    filled = Math.min(offset + block.samples.length, samples.length);
    if (offset < filled)
      samples.set(block.samples.subarray(Math.max(-offset, 0), filled - offset), Math.max(offset, 0));
    wasHidden ||= document.hidden;
    if (filled === samples.length) finish();
  }

  function finish() {
    running.abort();
    const durationS = filled / sampleRate;
    const labels = guide.labels(LEAD_S).filter(({ startS }) => startS < durationS);
    const source = {
      name: microphone.track.label,
      latency_s: latencyS,
      processing: PROCESSING.filter((name) => settings[name]), // what the browser would not turn off
    };
    const take = {
      samples: samples.subarray(0, filled),
      sampleRate,
      durationS,
      labels,
      guide,
      source,
      wasHidden,
    };
    resolve(labels.length ? take : null);
  }

  function draw() {
    if (running.signal.aborted) return;
    show(context.currentTime - guideStartS);
    requestAnimationFrame(draw);
  }

  microphone.addEventListener("block", keep, { signal: running.signal });
  microphone.addEventListener("ended", finish, { signal: running.signal });
  stop.addEventListener("abort", finish, { signal: running.signal });
  draw();
  return promise;
}
