// The review's changes to a take. Each one returns a new object, so undoing is keeping the old one.

import { clamp } from "./numbers.js";

const SHORTEST_S = 0.05;
const TOUCHING_S = 1e-6;

/** All times are seconds of the recording. `labels` include `shiftS`, and no edit makes neighbours overlap. */
export class Edits {
  static of({ labels, durationS, phases = ["inhale", "exhale"], newLabelS = 1 }) {
    return new Edits().#with({ labels, durationS, phases, newLabelS, shiftS: 0, fromS: 0, toS: durationS });
  }

  shifted(shiftS) {
    const byS = shiftS - this.shiftS;
    const labels = this.labels.map((label) => ({
      ...label,
      startS: label.startS + byS,
      endS: label.endS + byS,
    }));
    return this.#with({ labels, shiftS });
  }

  /** Move a label's "start", its "end" or, with no `edge`, all of it. Neighbours give way, but never vanish. */
  moved(index, byS, edge) {
    const labels = this.labels.map((label) => ({ ...label }));
    const label = labels[index];
    // Labels from a file may overlap already, and are then no neighbours.
    const before = labels.slice(0, index).findLast(({ endS }) => endS <= label.startS + TOUCHING_S);
    const after = labels.slice(index + 1).find(({ startS }) => startS >= label.endS - TOUCHING_S);
    const earliestS = Math.min(before ? before.startS + SHORTEST_S : 0, label.startS);
    const latestS = Math.max(after ? after.endS - SHORTEST_S : this.durationS, label.endS);
    const slackS = label.endS - label.startS - SHORTEST_S;
    const stepS = clamp(
      byS,
      edge === "end" ? -slackS : earliestS - label.startS,
      edge === "start" ? slackS : latestS - label.endS,
    );
    if (edge !== "end") label.startS += stepS;
    if (edge !== "start") label.endS += stepS;
    if (before) before.endS = Math.min(before.endS, label.startS);
    if (after) after.startS = Math.max(after.startS, label.endS);
    return this.#with({ labels });
  }

  renamed(index, phase) {
    return this.#with({ labels: this.labels.with(index, { ...this.labels[index], phase }) });
  }

  dropped(index) {
    return this.#with({ labels: this.labels.toSpliced(index, 1) });
  }

  /** Where a label from `startS` on would stand among the others, and the label; null if it has no room. */
  gapAt(startS, lengthS = this.newLabelS) {
    const index = this.labels.findLastIndex((label) => label.endS <= startS) + 1;
    const endS = Math.min(startS + lengthS, this.labels[index]?.startS ?? Infinity, this.durationS);
    const phase = this.phases[(this.phases.indexOf(this.labels[index - 1]?.phase) + 1) % this.phases.length];
    return endS - startS >= SHORTEST_S ? { index, label: { phase, startS, endS } } : null;
  }

  added({ index, label }) {
    return this.#with({ labels: this.labels.toSpliced(index, 0, label) });
  }

  trimmed(fromS, toS) {
    return this.#with({ fromS, toS });
  }

  /** The labels as they are saved: cut to the stretch that is kept, and counted from its start. */
  kept() {
    const within = (timeS) => clamp(timeS, this.fromS, this.toS) - this.fromS;
    return this.labels
      .map(({ phase, startS, endS }) => ({ phase, startS: within(startS), endS: within(endS) }))
      .filter(({ startS, endS }) => endS - startS > SHORTEST_S / 2);
  }

  #with(changes) {
    return Object.assign(new Edits(), this, changes);
  }
}
