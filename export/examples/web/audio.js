// Mono samples from a file or the microphone.

import { ownRate, upsample } from "./upsample.js";

const LOWEST_RATE = 8000; // that every browser decodes to

export async function decode(file, sampleRate) {
  let audio;
  try {
    const bytes = await file.arrayBuffer();
    // The browser resamples to the context's rate. It is left to do so only downwards.
    const rate = Math.min(sampleRate, Math.max(LOWEST_RATE, ownRate(bytes) ?? sampleRate));
    audio = await new OfflineAudioContext(1, 1, rate).decodeAudioData(bytes);
  } catch {
    throw new Error(`This browser cannot read ${file.name} as audio.`);
  }
  const mono = new Float32Array(audio.length);
  const count = audio.numberOfChannels;
  for (let channel = 0; channel < count; channel++)
    audio.getChannelData(channel).forEach((sample, index) => (mono[index] += sample / count));
  return audio.sampleRate < sampleRate ? upsample(mono, audio.sampleRate, sampleRate) : mono;
}

/** Calls `onBlock` with samples as they come, and `onEnd` if unplugged. Returns a function that stops. */
export async function listen(sampleRate, onBlock, onEnd) {
  if (!navigator.mediaDevices) throw new Error("Browsers give the microphone only to HTTPS and localhost.");
  // Each of these takes breathing for noise.
  const audio = { noiseSuppression: false, autoGainControl: false, echoCancellation: false };
  const context = new AudioContext({ sampleRate });
  let track;
  const stop = () => {
    track?.stop();
    context.close();
  };
  try {
    const stream = await navigator.mediaDevices.getUserMedia({ audio });
    [track] = stream.getAudioTracks();
    track.onended = onEnd;
    await context.audioWorklet.addModule("capture.js");
    const capture = new AudioWorkletNode(context, "capture", { channelCount: 1, channelCountMode: "explicit" });
    capture.port.onmessage = ({ data }) => onBlock(data);
    context.createMediaStreamSource(stream).connect(capture).connect(context.destination); // which stays silent
    await context.resume();
  } catch (error) {
    stop();
    throw new Error(`The microphone could not be started (${error.message}).`);
  }
  return stop;
}
