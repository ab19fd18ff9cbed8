// The editor's controls: connects the edits, the timeline and the player to the page.

import { byId, counted, setText } from "./dom.js";
import { Editor } from "./editor.js";
import { showLabels, watchDrawing, watchLabels } from "./lane.js";
import { Player } from "./player.js";
import { Timeline } from "./timeline.js";

const nothing = () => {};

/** Lets the user edit a take's labels until `signal` is aborted. */
export class Review {
  /** `spanS` is on the screen at first. `onEdit` gets the edits, and `onMove` the playhead's time too. */
  constructor(take, signal, { spanS, colours = new Map(), onEdit = nothing, onMove = nothing }) {
    Object.assign(this, { colours, onEdit, onMove });
    this.editor = new Editor(take, () => this.#showEdits());
    this.player = new Player(take, () => this.#showPlayer());
    this.timeline = new Timeline(take, spanS, signal);
    signal.addEventListener("abort", () => this.player.close());
    this.names = [...new Set([...this.editor.edits.phases, ...take.labels.map(({ phase }) => phase)])];
    byId("phase").replaceChildren(...this.names.map((name) => new Option(name, name)));
    watchLabels(this.editor, this.timeline, signal);
    watchDrawing(this.editor, this.timeline, signal);
    this.#watchEditing();
    this.#watchPlaying();
    addEventListener("keydown", (event) => this.#onKey(event), { signal });
    this.#showEdits();
    this.#showPlayer();
  }

  /** A field that is left blank gets its number back. */
  onNumber(id, use) {
    byId(id).onchange = ({ target }) => (target.value ? use(target.valueAsNumber) : this.#showEdits());
  }

  #watchEditing() {
    const { editor, player } = this;
    for (const edge of ["start", "end"]) {
      this.onNumber(edge, (timeS) =>
        editor.apply(editor.edits.moved(editor.selected, timeS - editor.label[`${edge}S`], edge)),
      );
    }
    byId("phase").onchange = ({ target }) => editor.rename(target.value);
    byId("drop").onclick = () => editor.drop();
    byId("add").onclick = () => editor.add(editor.edits.gapAt(player.positionS));
    byId("undo").onclick = () => editor.undo();
  }

  #watchPlaying() {
    const { editor, player, timeline } = this;
    const zoom = (factor) => timeline.zoom(timeline.spanS / factor, timeline.focusS(player.positionS));
    byId("zoom-in").onclick = () => zoom(2);
    byId("zoom-out").onclick = () => zoom(1 / 2);
    byId("strip").onpointerdown = (event) => player.seek(timeline.timeAt(event));
    byId("listen").onclick = () => player.play(editor.label.startS, editor.label.endS);
    byId("labels").ondblclick = () => byId("listen").click();
    byId("play").onclick = () => {
      const { fromS, toS } = editor.edits;
      if (player.playing) player.seek();
      else player.play(fromS <= player.positionS && player.positionS < toS ? player.positionS : fromS, toS);
    };
  }

  #onKey(event) {
    if (event.target.matches("input:not([type=range]), select")) return;
    const [command, name] = [event.ctrlKey || event.metaKey, this.names[event.key - 1]];
    if (event.key === " " && !event.target.matches("button")) byId("play").click();
    else if (event.key === "z" && command) this.editor.undo();
    else if (name !== undefined && this.editor.label && !command && !event.altKey) this.editor.rename(name);
    else return;
    event.preventDefault();
  }

  #showEdits() {
    const { edits, label, selected, history } = this.editor;
    const counts = Map.groupBy(edits.kept(), ({ phase }) => phase);
    const listed = this.names
      .filter((name) => counts.has(name))
      .map((name) => counted(counts.get(name).length, name || "label"));
    const held = new Intl.ListFormat("en-GB").format(listed) || "no labels";
    setText("summary", `${held} in ${(edits.toS - edits.fromS).toFixed(1)} s`);
    showLabels(edits.labels, selected, this.timeline, this.colours);
    this.timeline.showCuts(edits);
    byId("undo").disabled = history.length === 0;
    byId("selected").disabled = !label;
    byId("phase").value = label?.phase ?? "";
    byId("start").value = label?.startS.toFixed(2) ?? "";
    byId("end").value = label?.endS.toFixed(2) ?? "";
    setText("confidence", label?.confidence ? `proposed with confidence ${label.confidence.toFixed(2)}` : "");
    this.onEdit(edits);
    this.#offerAtPlayhead();
  }

  #showPlayer() {
    this.timeline.showPlayhead(this.player.positionS);
    setText("play", this.player.playing ? "Pause" : "Play");
    setText("position", `${this.player.positionS.toFixed(2)} s`);
    this.#offerAtPlayhead();
  }

  #offerAtPlayhead() {
    byId("add").disabled = !this.editor.edits.gapAt(this.player.positionS);
    this.onMove(this.editor.edits, this.player.positionS);
  }
}
