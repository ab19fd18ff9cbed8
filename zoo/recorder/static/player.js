// Plays the take, turned up so that quiet breathing can be heard.

import { clamp, peakOf } from "./numbers.js";

const LOUDEST = 0.7;
const MAX_GAIN = 30;

export class Player {
  positionS = 0;
  #source = null;

  /** `onChange` is called whenever the position moves, and when playing starts or stops. */
  constructor({ samples, sampleRate }, onChange) {
    this.onChange = onChange;
    this.context = new AudioContext();
    this.buffer = new AudioBuffer({ length: samples.length, sampleRate });
    this.buffer.copyToChannel(samples, 0);
    this.volume = new GainNode(this.context, { gain: Math.min(LOUDEST / peakOf(samples), MAX_GAIN) });
    this.volume.connect(this.context.destination);
  }

  get playing() {
    return this.#source !== null;
  }

  play(fromS, toS) {
    this.seek(fromS);
    const source = (this.#source = new AudioBufferSourceNode(this.context, { buffer: this.buffer }));
    const zeroS = this.context.currentTime - this.positionS;
    this.context.resume();
    source.connect(this.volume);
    source.onended = () => this.#source === source && this.seek(toS);
    source.start(0, this.positionS, Math.max(toS - this.positionS, 0));
    const follow = () => {
      if (this.#source !== source) return;
      // What is heard lags behind the clock, by a tenth of a second or more over Bluetooth.
      this.positionS = clamp(
        this.context.currentTime - (this.context.outputLatency ?? 0) - zeroS,
        this.positionS,
        toS,
      );
      this.onChange();
      requestAnimationFrame(follow);
    };
    follow();
  }

  /** Stop, and wait at `timeS`. */
  seek(timeS = this.positionS) {
    this.#source?.stop();
    this.#source = null;
    this.positionS = clamp(timeS, 0, this.buffer.duration);
    this.onChange();
  }

  close() {
    this.seek();
    this.context.close();
  }
}
