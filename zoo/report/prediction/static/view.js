// The stretch of time on the screen, and helpers. The page joins its scripts into one, so none imports.

const CLOSEST_S = 1;
const GREEN = "#009e73";

const byId = (id) => document.getElementById(id);
const element = (tag, properties) => Object.assign(document.createElement(tag), properties);
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const bytesOf = (base64) => Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
const brief = (value) => String(Number(value.toPrecision(3)));

/** `m:ss` or `h:mm:ss`, with `digits` after the point. */
function clock(timeS, digits = 0) {
  const roundedS = Number(Math.abs(timeS).toFixed(digits));
  const [hours, minutes] = [Math.floor(roundedS / 3600), Math.floor(roundedS / 60) % 60];
  const seconds = (roundedS % 60).toFixed(digits).padStart(digits ? digits + 3 : 2, "0");
  const text = hours ? `${hours}:${String(minutes).padStart(2, "0")}:${seconds}` : `${minutes}:${seconds}`;
  return timeS < 0 ? `−${text}` : text;
}

/** The multiples of `step` from `low` to `high`. */
function multiples(step, low, high) {
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, index) => (first + index) * step);
}

class View {
  constructor(startS, endS, onChange) {
    Object.assign(this, { startS, wholeS: endS - startS, fromS: startS, spanS: endS - startS, onChange });
  }

  get toS() {
    return this.fromS + this.spanS;
  }

  /** How far across the screen a time lies, from 0 to 1. */
  share(timeS) {
    return (timeS - this.fromS) / this.spanS;
  }

  shows(startS, endS = startS) {
    return endS >= this.fromS && startS <= this.toS;
  }

  /** Put `timeS` that `share` of the way across, as far as the ends allow. */
  place(timeS, share, spanS = this.spanS) {
    this.spanS = clamp(spanS, CLOSEST_S, this.wholeS);
    this.fromS = clamp(timeS - share * this.spanS, this.startS, this.startS + this.wholeS - this.spanS);
    this.onChange();
  }

  zoom(factor, aroundS) {
    const share = this.shows(aroundS) ? this.share(aroundS) : 0.5;
    this.place(this.fromS + share * this.spanS, share, this.spanS / factor);
  }
}
