// The rows of the timeline. Each paints only what is in view, and can say what it holds at a time.

const TIME_STEPS_S = [0.1, 0.2, 0.5, 1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 10800, 21600, 86400];
const TICK_PX = 70;

/** A canvas's context, cleared and sized for the screen, with the sizes and colours that painting needs. */
function surface(canvas, view) {
  const { clientWidth: width, clientHeight: height } = canvas;
  Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
  const pen = canvas.getContext("2d");
  const { color: muted, outlineColor: line, fontFamily } = getComputedStyle(canvas);
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = `12px ${fontFamily}`;
  return { pen, width, height, muted, line, view, x: (timeS) => width * view.share(timeS) };
}

/** At least a pixel wide, so that nothing vanishes from a long recording. */
function fillSpan({ pen, x }, startS, endS, top, height) {
  pen.fillRect(x(startS), top, Math.max(x(endS) - x(startS), 1), height);
}

class Track {
  constructor(kind, title = "") {
    const figure = element("figure", { className: kind });
    this.caption = element("figcaption", { textContent: title, hidden: !title });
    this.readout = this.caption.appendChild(element("span"));
    this.scale = element("div", { className: "scale", ariaHidden: true });
    this.canvas = element("canvas", { role: "img", ariaLabel: title || kind });
    figure.append(this.caption, this.scale, this.canvas);
    byId("tracks").append(figure);
  }

  /** `ticks` are pairs of a text and how far up it stands, from 0 to 1. */
  showScale(ticks) {
    const tick = ([textContent, up]) => element("span", { textContent, style: `bottom: ${100 * up}%` });
    this.scale.replaceChildren(...ticks.map(tick));
  }

  read() {
    return "";
  }
}

class Axis extends Track {
  paint({ pen, width, muted, view, x }) {
    const stepS = TIME_STEPS_S.find((s) => (s / view.spanS) * width >= TICK_PX) ?? view.spanS / 4;
    pen.fillStyle = muted;
    for (const timeS of multiples(stepS, view.fromS, view.toS)) {
      const text = clock(timeS, stepS < 1 ? 1 : 0);
      pen.fillRect(x(timeS), 0, 1, 16);
      if (x(timeS) + 4 + pen.measureText(text).width < width) pen.fillText(text, x(timeS) + 4, 15);
    }
  }
}

class Events extends Track {
  constructor(title, events, classes) {
    super("events", title);
    Object.assign(this, { events, classes });
  }

  at(timeS, slackS = 0) {
    const within = (slack) =>
      this.events.find(({ startS, endS }) => startS - slack <= timeS && timeS < endS + slack);
    return within(0) ?? within(slackS);
  }

  paint(on) {
    const { pen, height, view, x } = on;
    const shown = this.events.filter(({ startS, endS }) => view.shows(startS, endS));
    // Where bars would cover each other, each class gets a row.
    const rows = shown.length > on.width / 6 ? this.classes.length : 1;
    pen.textAlign = "center";
    for (const { startS, endS, name, colour, row } of shown) {
      pen.fillStyle = colour;
      fillSpan(on, startS, endS, ((row % rows) * height) / rows, height / rows - 2);
      pen.fillStyle = row ? "#1c2430" : "#fff";
      if (rows === 1 && pen.measureText(name).width + 6 < x(endS) - x(startS))
        pen.fillText(name, x((startS + endS) / 2), height / 2 + 3);
    }
  }

  read(timeS) {
    const event = this.at(timeS);
    if (!event) return "";
    const confidence = event.confidence === null ? "" : `, confidence ${event.confidence.toFixed(2)}`;
    return `${event.name}, ${(event.endS - event.startS).toFixed(2)} s${confidence}`;
  }
}

class Spectrogram extends Track {
  constructor({ overview, excerpts, ticks }, titled, onLoad) {
    super("spectrogram", titled ? "spectrogram" : "");
    this.showScale(ticks);
    this.pictures = [overview, ...excerpts].filter(Boolean).map(({ png, startS, columnS }) => {
      const image = element("img", { src: `data:image/png;base64,${png}`, onload: onLoad });
      return { image, startS, columnS };
    });
  }

  paint({ pen, width, height, view }) {
    const [overview] = this.pictures;
    // From afar, the excerpts would only stand out from the overview as stripes.
    const pictures = view.spanS / width > overview.columnS ? [overview] : this.pictures;
    pen.imageSmoothingQuality = "high";
    for (const { image, startS, columnS } of pictures) {
      if (!image.naturalWidth || !view.shows(startS, startS + image.naturalWidth * columnS)) continue;
      const [left, columns] = [(view.fromS - startS) / columnS, view.spanS / columnS];
      pen.drawImage(image, left, 0, columns, image.naturalHeight, 0, 0, width, height);
    }
  }
}

/** A channel, as the lowest and highest level of each column: 1 to 255, or 0 where it has no sample. */
class Signal extends Track {
  constructor(trace) {
    super("signal", trace.title);
    Object.assign(this, trace, { extremes: bytesOf(trace.extremes) });
    this.showScale([0.15, 0.85].map((up) => [brief(this.#value(1 + 254 * up)), up]));
  }

  paint({ pen, height, muted, view, x }) {
    const { extremes, startS, columnS, gapS } = this;
    const y = (level) => 1 + ((height - 2) * (255 - level)) / 254;
    const last = Math.min(this.#column(view.toS + gapS), extremes.length / 2 - 1);
    let [pixel, lastS, low, high] = [null, -Infinity, 0, 0];
    for (let column = Math.max(this.#column(view.fromS - gapS), 0); column <= last; column++) {
      if (!extremes[2 * column]) continue;
      const timeS = startS + column * columnS;
      if (Math.round(x(timeS)) !== pixel) {
        // Each pixel gets one stroke, however many columns it holds.
        if (low < high) pen.fillRect(pixel - 0.5, y(high), 1, y(low) - y(high));
        [pixel, low, high] = [Math.round(x(timeS)), 255, 0];
        pen[timeS - lastS > gapS ? "moveTo" : "lineTo"](x(timeS), y(extremes[2 * column]));
        pen.fillStyle = pen.strokeStyle = muted;
      }
      [low, high, lastS] = [
        Math.min(low, extremes[2 * column]),
        Math.max(high, extremes[2 * column + 1]),
        timeS,
      ];
    }
    pen.stroke();
  }

  read(timeS) {
    const now = this.#column(timeS);
    for (let column = now; column >= now - this.gapS / this.columnS; column--)
      if (this.extremes[2 * column])
        return brief(this.#value((this.extremes[2 * column] + this.extremes[2 * column + 1]) / 2));
    return "";
  }

  #column(timeS) {
    return Math.round((timeS - this.startS) / this.columnS);
  }

  #value(level) {
    return this.range[0] + ((this.range[1] - this.range[0]) * (level - 1)) / 254;
  }
}
