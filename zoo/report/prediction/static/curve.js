// A rate or a value over time, with its accepted stretches, its interval, and the levels that it crosses.

class Curve extends Track {
  constructor(curve) {
    super("curve", curve.title);
    Object.assign(this, curve);
    const all = curve.series.flatMap(({ values, low = [], high = [] }) => [values, low, high].flat());
    const values = Float64Array.from([
      ...all.filter(Number.isFinite),
      ...curve.levels.map(([level]) => level),
    ]).sort();
    const [least, most] = [values[0] ?? 0, values.at(-1) ?? 0];
    const margin = Math.max(0.1 * (most - least), 0.1 * Math.abs(most)) || 1;
    [this.low, this.high] = [least - margin, most + margin];
    const decade = 10 ** Math.floor(Math.log10((this.high - this.low) / 5));
    const step = decade * [1, 2, 5, 10].find((size) => (this.high - this.low) / (size * decade) <= 5);
    this.ticks = multiples(step, this.low, this.high);
    this.showScale(this.ticks.map((value) => [String(Number(value.toPrecision(6))), this.#up(value)]));
    if (curve.accepted) this.readout.before(element("small", { textContent: "accepted" }));
  }

  paint(on) {
    const { pen, width, height, line, muted, view, x } = on;
    const y = (value) => height * (1 - this.#up(value));
    pen.fillStyle = `${GREEN}22`;
    for (const [startS, endS] of this.accepted ?? [])
      if (view.shows(startS, endS)) fillSpan(on, startS, endS, 0, height);
    pen.fillStyle = line;
    for (const value of this.ticks) pen.fillRect(0, Math.round(y(value)), width, 1);
    for (const series of this.series) this.#paintSeries(on, y, series);
    pen.setLineDash([4, 4]);
    pen.beginPath();
    for (const [level, timeS] of this.levels) {
      pen.moveTo(0, y(level));
      pen.lineTo(timeS === null ? width : clamp(x(timeS), -1, width + 1), y(level));
      if (timeS !== null) pen.lineTo(clamp(x(timeS), -1, width + 1), height);
    }
    Object.assign(pen, { strokeStyle: muted, lineWidth: 1 }).stroke();
  }

  read(timeS) {
    const readings = this.series.map(({ name, timesS, values, low, high, quality, accepted }) => {
      const after = timesS.findLastIndex((time) => time < timeS) + 1;
      const row = after && !(timesS[after] - timeS < timeS - timesS[after - 1]) ? after - 1 : after;
      if (!(Math.abs(timesS[row] - timeS) <= this.reachS)) return "";
      const remarks = [
        Number.isFinite(low?.[row]) && `${brief(low[row])} to ${brief(high[row])}`,
        Number.isFinite(quality?.[row]) && `quality ${quality[row].toFixed(2)}`,
        accepted?.[row] === 0 && "not accepted",
      ].filter(Boolean);
      return `${name} ${brief(values[row])}${remarks.length ? ` (${remarks.join(", ")})` : ""}`;
    });
    return readings.filter(Boolean).join(" · ");
  }

  /** Lines join accepted neighbours only: they must not bridge a stretch that has no result. */
  #paintSeries({ pen, width, muted, view, x }, y, { colour, timesS, values, low, high, accepted }) {
    const rows = [...timesS.keys()].filter((row) =>
      view.shows(timesS[row] - 2 * this.reachS, timesS[row] + 2 * this.reachS),
    );
    const trusted = (row) => accepted?.[row] !== 0;
    const joined = (row) =>
      trusted(row) && trusted(row - 1) && timesS[row] - timesS[row - 1] <= 2 * this.reachS;
    const radius = rows.length < width / 8 ? 3 : 1.2;
    const [band, path, dots, doubts] = Array.from({ length: 4 }, () => new Path2D());
    for (const row of rows) {
      const [left, top, marks] = [x(timesS[row]), y(values[row]), trusted(row) ? dots : doubts];
      path[joined(row) ? "lineTo" : "moveTo"](left, top);
      if (radius > 2 || !joined(row)) {
        marks.moveTo(left, top);
        marks.arc(left, top, radius, 0, 2 * Math.PI);
      }
      if (Number.isFinite(low?.[row])) {
        const wide = (width * this.reachS) / view.spanS;
        band.rect(left - wide / 2, y(high[row]), wide + 0.5, y(low[row]) - y(high[row]));
      }
    }
    Object.assign(pen, { fillStyle: muted, globalAlpha: 0.45 }).fill(doubts);
    Object.assign(pen, { fillStyle: colour, globalAlpha: 0.2 }).fill(band);
    Object.assign(pen, { globalAlpha: 1 }).fill(dots);
    Object.assign(pen, { strokeStyle: colour, lineWidth: 1.5, lineJoin: "round" }).stroke(path);
  }

  #up(value) {
    return (value - this.low) / (this.high - this.low);
  }
}
