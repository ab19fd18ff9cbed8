// The microphone's card: turning it on, choosing one, and its level.

import { byId, say, setText } from "./dom.js";
import { explain, Microphone } from "./microphone.js";
import { decibels, FULL_SCALE, peakOf } from "./numbers.js";

const FALL_DB_PER_S = 30;
const CLIPPING_SHOWN_S = 2;
const QUIET_DB = -55;
const QUIET_AFTER_S = 6; // longer than the pause between two breaths

let current = null; // a promise, so that two quick clicks open one microphone

/** The open microphone, or null once the reason why there is none has been shown. */
export const microphone = () => (current ??= open());

byId("connect").onclick = microphone;
byId("device").onchange = ({ target: { value } }) => {
  current = current.then((previous) => {
    previous?.close();
    return open(value);
  });
};

async function open(deviceId) {
  say("problem");
  try {
    const opened = await Microphone.open(deviceId);
    opened.addEventListener("block", levelMeter(opened.context.sampleRate));
    opened.addEventListener("ended", () => {
      opened.close();
      showOff("The microphone was disconnected. Plug it in, and turn it on again.");
    });
    await showDevices(opened.settings.deviceId);
    return opened;
  } catch (error) {
    showOff(explain(error));
    return null;
  }
}

function showOff(reason) {
  current = null;
  say("problem", reason);
  byId("connect").hidden = false;
  byId("device").hidden = true;
  byId("level").value = byId("level").min;
  setText("level-advice", "The microphone is off.");
  setText("level-db", "");
}

async function showDevices(chosenId) {
  const inputs = (await navigator.mediaDevices.enumerateDevices()).filter(
    ({ kind }) => kind === "audioinput",
  );
  byId("device").replaceChildren(
    ...inputs.map(({ label, deviceId }) => new Option(label, deviceId, false, deviceId === chosenId)),
  );
  byId("connect").hidden = true;
  byId("device").hidden = false;
}

function levelMeter(sampleRate) {
  const meter = byId("level");
  let sinceClippedS = Infinity;
  let sinceHeardS = 0;
  return ({ detail: { samples } }) => {
    const blockS = samples.length / sampleRate;
    const peak = peakOf(samples);
    sinceClippedS = peak >= FULL_SCALE ? 0 : sinceClippedS + blockS;
    sinceHeardS = decibels(peak) > QUIET_DB ? 0 : sinceHeardS + blockS;
    meter.value = Math.max(decibels(peak), meter.value - FALL_DB_PER_S * blockS);

    let advice = "Breathe: the bar should rise clearly, and never reach the end.";
    if (sinceHeardS > QUIET_AFTER_S) advice = "Very quiet. Move closer, or check that it is not muted.";
    if (meter.classList.toggle("clipping", sinceClippedS < CLIPPING_SHOWN_S)) {
      advice = "Too loud. Move it out of the airflow, or lower its gain.";
    }
    setText("level-advice", advice);
    setText("level-db", `${Math.round(meter.value)} dB`);
  };
}
