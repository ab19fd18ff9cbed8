// Drawing the tables.

const LIVE_SPAN_S = 20;
const JUST_NOW_S = 1;
const MOST_ROWS = 500;

export const byId = (id) => document.getElementById(id);

function element(tag, children = [], className = "") {
  const made = Object.assign(document.createElement(tag), { className });
  for (const child of children) made.append(child); // strings stay text
  return made;
}

export function say(text, failed = false) {
  byId("status").textContent = text;
  byId("status").classList.toggle("failed", failed);
}

/** A live view gives the present phase and the last seconds. Any other gives the whole recording. */
export function show(manifest, { events, rates }, endS, live) {
  const fromS = live ? Math.max(0, endS - LIVE_SPAN_S) : 0;
  const toS = live ? fromS + LIVE_SPAN_S : endS;
  const present = events.findLast((event) => event.end_s > endS - JUST_NOW_S);
  byId("phase-name").textContent = live ? "Now" : "Events";
  byId("phase").textContent = live ? (present?.label ?? "–") : events.length;
  // Rates without a quality count as accepted.
  const accepted = rates.filter((rate) => rate.time_s >= fromS && rate.accepted !== 0);
  byId("rate").textContent = median(accepted.map((rate) => rate.rate_per_min))?.toFixed(1) ?? "–";
  byId("rate-box").hidden = !manifest.pipeline.outputs.rates;
  showLanes(manifest.classes, events, fromS, toS);
  showTable(events);
  byId("result").hidden = false;
}

function showLanes(classes, events, fromS, toS) {
  const percent = (seconds) => `${(100 * seconds) / (toS - fromS)}%`;
  const bar = ({ start_s, end_s }) => {
    const made = element("span");
    Object.assign(made.style, { left: percent(start_s - fromS), width: percent(end_s - start_s) });
    return made;
  };
  const lane = (label) => {
    const own = events.filter((event) => event.label === label && event.end_s > fromS);
    return [element("small", [label]), element("div", own.map(bar), "lane")];
  };
  byId("lanes").replaceChildren(...classes.flatMap(lane));
  byId("from").textContent = `${fromS.toFixed(0)} s`;
  byId("to").textContent = `${toS.toFixed(0)} s`;
}

function showTable(events) {
  const row = ({ start_s, end_s, label, confidence }) => {
    const cells = [start_s.toFixed(2), end_s.toFixed(2), label, confidence.toFixed(2)];
    return element("tr", cells.map((cell) => element("td", [cell])));
  };
  const shown = events.slice(-MOST_ROWS).reverse();
  byId("events").replaceChildren(...shown.map(row));
  byId("count").textContent = `${shown.length} of ${events.length} events, the latest first`;
}

function median(values) {
  const sorted = values.toSorted((first, second) => first - second);
  const middle = (sorted.length - 1) / 2;
  return sorted.length ? (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2 : undefined;
}
