// The strip that scrolls and zooms: the spectrogram, its axes, the playhead and what is cut off.

import { byId, element } from "./dom.js";
import { clamp } from "./numbers.js";
import { Spectrogram } from "./spectrogram.js";

const CLOSEST_S = 1;
const TICK_STEPS_S = [0.1, 0.2, 0.5, 1, 2, 5, 10, 30, 60, 120, 300, 600, 1200];
const TICK_PX = 60;
const TICKS_KHZ = [0.5, 1, 2, 4, 8];
const scroller = byId("scroller");
const strip = byId("strip");

export class Timeline {
  /** Follows the page until `signal` is aborted. */
  constructor(take, spanS, signal) {
    this.durationS = take.durationS;
    this.spectrogram = new Spectrogram(take);
    const ticks = TICKS_KHZ.filter((khz) => 1000 * khz < this.spectrogram.topHz);
    byId("frequencies").replaceChildren(
      ...ticks.map((khz) => tick(`${khz} kHz`, `bottom: ${100 * this.spectrogram.heightOf(1000 * khz)}%`)),
    );
    scroller.addEventListener("scroll", () => this.#paint(), { signal });
    addEventListener("resize", () => this.#paint(), { signal });
    this.zoom(spanS, 0);
  }

  /** A time as a CSS length along the strip. */
  along(timeS) {
    return `${(100 * timeS) / this.durationS}%`;
  }

  timeAt({ clientX }) {
    const { left, width } = strip.getBoundingClientRect();
    return ((clientX - left) / width) * this.durationS;
  }

  /** Show `spanS` seconds, with `centreS` as near the middle as it can be. */
  zoom(spanS, centreS) {
    this.spanS = clamp(spanS, CLOSEST_S, this.durationS);
    strip.style.width = `${(100 * this.durationS) / this.spanS}%`;
    byId("zoom-in").disabled = this.spanS <= CLOSEST_S;
    byId("zoom-out").disabled = this.spanS >= this.durationS;
    this.#scrollTo(centreS - this.spanS / 2);
    this.#paint();
  }

  /** The time that zooming should keep in sight: `wishS` if it is on the screen, or else the middle. */
  focusS(wishS) {
    return this.#shows(wishS) ? wishS : this.#leftS + this.spanS / 2;
  }

  showPlayhead(timeS) {
    byId("playhead").style.left = this.along(timeS);
    if (!this.#shows(timeS)) this.#scrollTo(timeS - this.spanS / 20);
  }

  showCuts({ fromS, toS }) {
    byId("cut-start").style.width = this.along(fromS);
    byId("cut-end").style.width = this.along(this.durationS - toS);
  }

  get #leftS() {
    return (scroller.scrollLeft / strip.clientWidth) * this.durationS;
  }

  #shows(timeS) {
    return this.#leftS <= timeS && timeS <= this.#leftS + this.spanS;
  }

  #scrollTo(leftS) {
    scroller.scrollLeft = (leftS / this.durationS) * strip.clientWidth;
  }

  #paint() {
    const leftS = this.#leftS;
    byId("spectrogram").style.width = `${scroller.clientWidth}px`;
    this.spectrogram.paint(byId("spectrogram"), leftS, leftS + this.spanS);
    const stepS =
      TICK_STEPS_S.find((s) => (s / this.spanS) * scroller.clientWidth >= TICK_PX) ?? TICK_STEPS_S.at(-1);
    const times = Array.from(
      { length: this.spanS / stepS + 2 },
      (_, n) => (Math.floor(leftS / stepS) + n) * stepS,
    );
    byId("ticks").replaceChildren(
      ...times
        .filter((timeS) => timeS + stepS / 2 < this.durationS) // the last one's text would be cut
        .map((timeS) => tick(`${Number(timeS.toFixed(1))} s`, `left: ${this.along(timeS)}`)),
    );
  }
}

const tick = (textContent, style) => element("span", { textContent, style });
