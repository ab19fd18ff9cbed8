// The state of a review: the edits so far, the way back through them, and the selected label.

import { Edits } from "./edits.js";

export class Editor {
  history = [];
  selected = null;
  #gesture = null;

  constructor(take, onChange) {
    this.edits = Edits.of(take);
    this.onChange = onChange;
  }

  get label() {
    return this.edits.labels[this.selected];
  }

  select(index) {
    this.selected = index;
    this.onChange();
  }

  /** Changes in a row with the same `gesture`, such as one drag, are undone as one. */
  apply(edits, gesture = Symbol()) {
    if (gesture !== this.#gesture) this.history.push(this.edits);
    this.#gesture = gesture;
    this.edits = edits;
    this.onChange();
  }

  add(gap, from = this.edits, gesture = undefined) {
    this.selected = gap.index;
    this.apply(from.added(gap), gesture);
  }

  rename(phase) {
    this.apply(this.edits.renamed(this.selected, phase));
  }

  drop() {
    const edits = this.edits.dropped(this.selected);
    this.selected = null;
    this.apply(edits);
  }

  undo() {
    this.edits = this.history.pop() ?? this.edits;
    this.#gesture = null;
    this.select(null);
  }
}
