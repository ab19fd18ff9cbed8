// The raw microphone, and the audio clock that it runs on.

// Each of these takes breathing for noise, and removes it or pumps its level.
export const PROCESSING = ["noiseSuppression", "autoGainControl", "echoCancellation", "voiceIsolation"];

const EXPLANATIONS = {
  NotAllowedError:
    "The browser denied access to the microphone. Allow it with the icon beside the page's address, and " +
    "allow the browser itself in your system's privacy settings. Then try again.",
  NotFoundError: "No microphone was found. Plug one in, then try again.",
  NotReadableError: "The microphone could not be started. Close other programs that use it, then try again.",
  OverconstrainedError: "That microphone is no longer there. Turn on another one.",
};

export const explain = (error) =>
  EXPLANATIONS[error.name] ??
  `This browser could not record (${error.message}). Try a current Chrome or Firefox.`;

/** Sends a "block" event with `{frame, samples}` as its detail for all it hears, and "ended" when unplugged. */
export class Microphone extends EventTarget {
  static async open(deviceId) {
    const audio = Object.fromEntries(PROCESSING.map((name) => [name, false]));
    if (deviceId) audio.deviceId = { exact: deviceId };
    const microphone = new Microphone(await navigator.mediaDevices.getUserMedia({ audio }));
    try {
      await microphone.#listen();
    } catch (error) {
      microphone.close();
      throw error;
    }
    return microphone;
  }

  constructor(stream) {
    super();
    this.stream = stream;
    [this.track] = stream.getAudioTracks();
    this.settings = this.track.getSettings();
    this.track.onended = () => this.dispatchEvent(new Event("ended"));
  }

  async #listen() {
    this.context = new AudioContext({ sampleRate: this.settings.sampleRate }); // its own rate: no resampling
    await this.context.audioWorklet.addModule("capture.js");
    const capture = new AudioWorkletNode(this.context, "capture", {
      channelCount: 1,
      channelCountMode: "explicit",
    });
    capture.port.onmessage = ({ data }) => this.dispatchEvent(new CustomEvent("block", { detail: data }));
    this.source = this.context.createMediaStreamSource(this.stream);
    this.source.connect(capture).connect(this.context.destination); // silent, but it keeps the graph running
    await this.context.resume();
  }

  close() {
    this.track.stop();
    this.context?.close();
  }
}
