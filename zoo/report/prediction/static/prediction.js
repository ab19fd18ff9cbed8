// Connects the tracks, the sound, the map and the list of events.

const LISTED_EVENTS = 200;
const EVENT_VIEW_S = 30; // the most that is on the screen when stepping to an event
const CLICK_PX = 4; // an event too narrow to hit is picked from this near

const data = JSON.parse(byId("data").textContent);
const eventOf = ([startS, endS, row, confidence]) => ({ startS, endS, confidence, row, ...data.classes[row] });
const lanes = data.lanes.map(({ title, events }) => new Events(title, events.map(eventOf), data.classes));
const events = lanes.flatMap((lane) => lane.events).sort((a, b) => a.startS - b.startS);
const [startS, endS] = extentS();

let [positionS, chosen, frame] = [startS, null, 0];
const view = new View(startS, endS, repaint);
const sound = data.sound && new Sound(data.sound, endS, moveTo);
const curves = () => data.curves.map((curve) => new Curve(curve));
const tracks = [
  ...lanes,
  ...(sound ? [new Spectrogram(data.sound, !lanes.length, repaint)] : []),
  ...curves(),
  ...(data.signals.length ? [new Axis("axis")] : []),
  ...data.signals.map((trace) => new Signal(trace)),
  new Axis("axis"),
];
const ruler = tracks[0].canvas;

/** The stretch of time that the input covers, or that the results do where the page cannot show the input. */
function extentS() {
  const inputs = data.sound ? [{ startS: 0, endS: data.sound.durationS }] : data.signals;
  const series = data.curves.flatMap((curve) => curve.series);
  const results = [...events, ...series.map(({ timesS }) => ({ startS: timesS[0], endS: timesS.at(-1) }))];
  const spans = [inputs, results, [{ startS: 0, endS: 1 }]].find((each) => each.length);
  const firstS = spans.reduce((least, each) => Math.min(least, each.startS), Infinity);
  return [firstS, spans.reduce((most, each) => Math.max(most, each.endS), firstS + 0.01)];
}

function repaint() {
  cancelAnimationFrame(frame);
  frame = requestAnimationFrame(() => {
    for (const track of tracks) track.paint(surface(track.canvas, view));
    Object.assign(byId("window").style, {
      left: `${(100 * (view.fromS - startS)) / view.wholeS}%`,
      width: `${(100 * view.spanS) / view.wholeS}%`,
    });
    byId("zoom-in").disabled = view.spanS <= CLOSEST_S;
    byId("zoom-out").disabled = view.spanS >= view.wholeS;
    if (lanes.length) listEvents();
    showPosition();
  });
}

function paintMap() {
  const on = surface(byId("map").firstChild, new View(startS, endS));
  const rowPx = (on.height - 8) / Math.max(data.classes.length, 1);
  const fill = (colour, spans, top, height) => {
    on.pen.fillStyle = colour;
    for (const [fromS, toS] of spans) fillSpan(on, fromS, toS, top, height);
  };
  for (const event of events) fill(event.colour, [[event.startS, event.endS]], 4 + event.row * rowPx, rowPx);
  if (!lanes.length) fill(`${GREEN}55`, data.curves[0]?.accepted ?? [], 4, on.height - 8);
  if (sound?.original)
    fill(
      GREEN,
      sound.excerpts.map((each) => [each.startS, each.endS]),
      on.height - 3,
      3,
    );
}

function listEvents() {
  const shown = events.filter((event) => view.shows(event.startS, event.endS));
  const more = shown.length > LISTED_EVENTS ? `; the first ${LISTED_EVENTS} are listed` : "";
  byId("listed").textContent = events.length
    ? `${shown.length} of ${events.length} in view${more}`
    : "none found";
  byId("events").replaceChildren(
    ...shown.slice(0, LISTED_EVENTS).map((event) => (event.listing ??= rowOf(event))),
  );
}

function rowOf(event) {
  const row = element("tr", { onclick: () => choose(event) });
  const cells = [clock(event.startS, 2), (event.endS - event.startS).toFixed(2), event.confidence?.toFixed(2)];
  const name = element("td", { className: "text" });
  name.append(element("i", { className: "swatch", style: `color: ${event.colour}` }), event.name);
  row.append(name, ...cells.map((textContent) => element("td", { textContent })));
  row.classList.toggle("chosen", event === chosen);
  return row;
}

function showPosition() {
  byId("playhead").hidden = !view.shows(positionS);
  byId("playhead").style.left = `${ruler.offsetLeft + view.share(positionS) * ruler.clientWidth}px`;
  byId("position").textContent = clock(positionS, 2);
  byId("play").textContent = sound?.playing ? "Pause" : "Play";
  showReadings(null);
}

function showReadings(timeS) {
  for (const track of tracks) track.readout.textContent = track.read(timeS ?? positionS);
}

/** The view turns the page when the playhead runs off it, but not once the user has looked elsewhere. */
function moveTo(timeS = positionS) {
  if (view.shows(positionS) && !view.shows(timeS)) view.place(timeS, 0.05);
  positionS = timeS;
  showPosition();
}

function mark(event) {
  chosen?.listing?.classList.remove("chosen");
  (chosen = event)?.listing?.classList.add("chosen");
}

function choose(event) {
  if (!event) return;
  if (view.spanS > 4 * EVENT_VIEW_S) view.place(event.startS, 0.3, EVENT_VIEW_S);
  else if (!view.shows(event.startS)) view.place(event.startS, 0.3);
  mark(event);
  moveTo(event.startS);
  sound?.play(event.startS, event.endS);
}

function step(by) {
  const near =
    by > 0 ? events.find((e) => e.startS >= positionS) : events.findLast((e) => e.startS < positionS);
  choose(chosen ? events[events.indexOf(chosen) + by] : near);
}

function playFrom(timeS) {
  mark(null);
  moveTo(timeS);
  sound?.play(timeS);
}

function onClick(timeS, target) {
  const event = lanes.find((lane) => lane.canvas === target)?.at(timeS, (CLICK_PX * view.spanS) / ruler.clientWidth);
  if (event) choose(event);
  else playFrom(timeS);
}

watchGestures(byId("tracks"), ruler, view, onClick, showReadings);
byId("play").onclick = () =>
  sound?.playing ? sound.pause() : playFrom(positionS < endS - 0.05 ? positionS : startS);
byId("previous").onclick = () => step(-1);
byId("next").onclick = () => step(1);
byId("zoom-in").onclick = () => view.zoom(2, positionS);
byId("zoom-out").onclick = () => view.zoom(1 / 2, positionS);
byId("find").onclick = () => byId("file").click();
byId("file").onchange = ({ target }) => {
  if (!target.files.length) return;
  sound.use(target.files[0]);
  sound.play(positionS);
};
byId("map").onpointerdown = byId("map").onpointermove = ({ buttons, clientX }) => {
  const { left, width } = byId("map").getBoundingClientRect();
  if (buttons === 1) view.place(startS + (view.wholeS * (clientX - left)) / width, 0.5);
};
onkeydown = (event) => {
  const keys = {
    " ": "play",
    ArrowLeft: "previous",
    ArrowRight: "next",
    "+": "zoom-in",
    "=": "zoom-in",
    "-": "zoom-out",
  };
  const button = byId(keys[event.key]);
  if (!button || button.hidden || event.ctrlKey || event.metaKey || event.altKey) return;
  if (event.key === " " && event.target.matches("button:focus-visible")) return;
  button.click();
  event.preventDefault();
};
onresize = matchMedia("(prefers-color-scheme: dark)").onchange = () => {
  paintMap();
  repaint();
};
onresize();
