// The review's controls: connects the editor, the timeline and the player to the page.

import { byId, counted, element, setText } from "./dom.js";
import { Editor } from "./editor.js";
import { showLabels, watchLabels } from "./lane.js";
import { clamp } from "./numbers.js";
import { Player } from "./player.js";
import { fitShiftS } from "./reaction.js";
import { Timeline } from "./timeline.js";
import { warningsFor } from "./warnings.js";

const SHORTEST_TAKE_S = 0.5;
const SHIFT_LIMITS_S = [byId("shift").min / 1000, byId("shift").max / 1000];

/** Lets the user edit a take until `signal` is aborted. */
export class Review {
  constructor(take, signal) {
    this.take = take;
    this.editor = new Editor(take, () => this.#showEdits());
    this.player = new Player(take, () => this.#showPlayer());
    this.timeline = new Timeline(take, signal);
    signal.addEventListener("abort", () => this.player.close());
    byId("warnings").replaceChildren(
      ...warningsFor(take).map((textContent) => element("p", { className: "message warning", textContent })),
    );
    watchLabels(this.editor, this.timeline, signal);
    this.#watchEditing();
    this.#watchPlaying();
    addEventListener("keydown", (event) => this.#onKey(event), { signal });
    this.#showEdits();
    this.#showPlayer();
  }

  #watchEditing() {
    const { editor, player } = this;
    const shift = (shiftS, gesture) =>
      editor.apply(editor.edits.shifted(clamp(shiftS, ...SHIFT_LIMITS_S)), gesture);
    const onNumber = (id, use) => {
      byId(id).onchange = ({ target }) => (target.value ? use(target.valueAsNumber) : this.#showEdits());
    };
    onNumber("shift", (shiftMs) => shift(shiftMs / 1000));
    byId("shift-slider").oninput = ({ target }) => shift(target.valueAsNumber / 1000, target);
    byId("fit").onclick = () => shift(fitShiftS(this.take, ...SHIFT_LIMITS_S));
    for (const edge of ["start", "end"]) {
      onNumber(edge, (timeS) =>
        editor.apply(editor.edits.moved(editor.selected, timeS - editor.label[`${edge}S`], edge)),
      );
    }
    byId("phase").onchange = ({ target }) =>
      editor.apply(editor.edits.renamed(editor.selected, target.value));
    byId("drop").onclick = () => editor.drop();
    byId("add").onclick = () => editor.add(editor.edits.gapAt(player.positionS));
    byId("trim-start").onclick = () => editor.apply(editor.edits.trimmed(player.positionS, editor.edits.toS));
    byId("trim-end").onclick = () => editor.apply(editor.edits.trimmed(editor.edits.fromS, player.positionS));
    byId("undo").onclick = () => editor.undo();
  }

  #watchPlaying() {
    const { editor, player, timeline } = this;
    const zoom = (factor) => timeline.zoom(timeline.spanS / factor, timeline.focusS(player.positionS));
    byId("zoom-in").onclick = () => zoom(2);
    byId("zoom-out").onclick = () => zoom(1 / 2);
    byId("strip").onpointerdown = (event) => player.seek(timeline.timeAt(event));
    byId("listen").onclick = () => player.play(editor.label.startS, editor.label.endS);
    byId("play").onclick = () => {
      const { fromS, toS } = editor.edits;
      if (player.playing) player.seek();
      else player.play(fromS <= player.positionS && player.positionS < toS ? player.positionS : fromS, toS);
    };
  }

  #onKey(event) {
    if (event.target.matches("input:not([type=range]), select")) return;
    if (event.key === " " && !event.target.matches("button")) byId("play").click();
    else if (event.key === "z" && (event.ctrlKey || event.metaKey)) this.editor.undo();
    else return;
    event.preventDefault();
  }

  #showEdits() {
    const { edits, label, selected, history } = this.editor;
    const kept = edits.kept();
    const counts = ["inhale", "exhale"].map((name) =>
      counted(kept.filter(({ phase }) => phase === name).length, name),
    );
    setText("summary", `${counts.join(" and ")} in ${(edits.toS - edits.fromS).toFixed(1)} s`);
    showLabels(edits.labels, selected, this.timeline);
    this.timeline.showCuts(edits);
    byId("shift").value = byId("shift-slider").value = Math.round(1000 * edits.shiftS);
    byId("undo").disabled = history.length === 0;
    byId("selected").disabled = !label;
    byId("phase").value = label?.phase ?? "";
    byId("start").value = label?.startS.toFixed(2) ?? "";
    byId("end").value = label?.endS.toFixed(2) ?? "";
    this.#offerAtPlayhead();
  }

  #showPlayer() {
    this.timeline.showPlayhead(this.player.positionS);
    setText("play", this.player.playing ? "Pause" : "Play");
    setText("position", `${this.player.positionS.toFixed(2)} s`);
    this.#offerAtPlayhead();
  }

  #offerAtPlayhead() {
    const { edits } = this.editor;
    const { positionS } = this.player;
    byId("add").disabled = !edits.gapAt(positionS);
    byId("trim-start").disabled = positionS === edits.fromS || positionS > edits.toS - SHORTEST_TAKE_S;
    byId("trim-end").disabled = positionS === edits.toS || positionS < edits.fromS + SHORTEST_TAKE_S;
  }
}
