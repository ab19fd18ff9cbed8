// A Mel spectrogram. Only the stretch on the screen is computed, so a long take costs no more than a short one.

import { powerSpectrum } from "./fft.js";
import { clamp } from "./numbers.js";

const BANDS = 120;
const TOP_HZ = 12_000;
const WINDOW_S = 0.025;
const COLUMN_PX = 2;
const RANGE_DB = [30, 70]; // the least and the most that the colours span
const COLOURS = [
  [8, 8, 24],
  [62, 20, 104],
  [150, 44, 120],
  [232, 92, 92],
  [253, 176, 120],
  [252, 250, 200],
];

const mel = (hz) => Math.log1p(hz / 700);

export class Spectrogram {
  constructor({ samples, sampleRate, durationS }) {
    Object.assign(this, { samples, sampleRate, topHz: Math.min(TOP_HZ, sampleRate / 2) });
    this.size = 2 ** Math.round(Math.log2(WINDOW_S * sampleRate));
    this.spectrum = powerSpectrum(this.size);
    this.edges = Array.from({ length: BANDS + 1 }, (_, band) =>
      Math.floor((700 * Math.expm1((mel(this.topHz) * band) / BANDS) * this.size) / sampleRate),
    );
    // One scale for the whole take, so that scrolling changes no colour.
    const levels = Float32Array.from(
      Array.from({ length: 200 }, (_, i) => this.#column((durationS * i) / 200)).flat(),
    );
    const quantile = (share) => levels[Math.floor(share * levels.length)];
    levels.sort();
    this.rangeDb = clamp(quantile(0.998) - quantile(0.15), ...RANGE_DB);
    this.floorDb = Math.max(quantile(0.998) - this.rangeDb, quantile(0.15));
  }

  /** How far up the picture a frequency lies, from 0 to 1. */
  heightOf(hz) {
    return mel(hz) / mel(this.topHz);
  }

  paint(canvas, fromS, toS) {
    const image = new ImageData(Math.max(Math.ceil(canvas.clientWidth / COLUMN_PX), 1), BANDS);
    for (let x = 0; x < image.width; x++) {
      this.#column(fromS + ((toS - fromS) * (x + 0.5)) / image.width).forEach((levelDb, band) => {
        image.data.set(
          colour((levelDb - this.floorDb) / this.rangeDb),
          4 * ((BANDS - 1 - band) * image.width + x),
        );
      });
    }
    Object.assign(canvas, { width: image.width, height: BANDS });
    canvas.getContext("2d").putImageData(image, 0, 0);
  }

  /** The level of each band around a time, in decibels. */
  #column(timeS) {
    const first = Math.max(Math.round(timeS * this.sampleRate - this.size / 2), 0);
    const power = this.spectrum(this.samples.subarray(first, first + this.size));
    return Array.from({ length: BANDS }, (_, band) => {
      const bins = power.subarray(this.edges[band], Math.max(this.edges[band + 1], this.edges[band] + 1));
      return 10 * Math.log10(bins.reduce((sum, value) => sum + value, 0) / bins.length + 1e-12);
    });
  }
}

function colour(share) {
  const position = clamp(share, 0, 0.9999) * (COLOURS.length - 1);
  const [below, above] = COLOURS.slice(position, position + 2);
  return [...below.map((value, channel) => value + (above[channel] - value) * (position % 1)), 255];
}
