// The pace as a function of time. The dial and the labels both come from here, so they cannot disagree.

export const PHASES = ["inhale", "hold", "exhale", "rest"];

export class Guide {
  /** `lengthsS` has the seconds of each of the four phases. */
  constructor(lengthsS, breaths) {
    this.lengthsS = lengthsS;
    this.breaths = breaths;
    this.cycleS = 0;
    this.parts = PHASES.map((phase) => ({
      phase,
      startS: this.cycleS,
      endS: (this.cycleS += lengthsS[phase]),
    }));
    this.durationS = this.cycleS * breaths;
  }

  /** The phase at a time within the guide, and how full the lungs are then, from 0 to 1. */
  at(timeS) {
    const withinS = timeS % this.cycleS;
    const { phase, startS, endS } = this.parts.find((part) => withinS < part.endS);
    const done = (withinS - startS) / (endS - startS);
    return { phase, fullness: { inhale: done, hold: 1, exhale: 1 - done, rest: 0 }[phase] };
  }

  /** Every inhale and exhale, for a guide that starts at `offsetS`. */
  labels(offsetS) {
    const audible = this.parts.filter(({ phase }) => phase === "inhale" || phase === "exhale");
    return Array.from({ length: this.breaths }, (_, breath) => offsetS + breath * this.cycleS).flatMap(
      (breathS) =>
        audible.map(({ phase, startS, endS }) => ({ phase, startS: breathS + startS, endS: breathS + endS })),
    );
  }
}
