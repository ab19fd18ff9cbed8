// Results for audio that is still arriving, by running the graph again on its last seconds.

// A run hears this much before the rows that are taken from it: more than the longest cycle that has a rate.
// The odd half millisecond keeps that border off the frames' times, where rounding could count a row twice.
const CONTEXT_S = 24.0005;
// Until a row is this old, later audio can change it.
const UNSETTLED_S = 16;

export class Live {
  tables = { events: [], rates: [] };
  heardS = 0; // the time up to which the tables reach
  #samples = new Float32Array(0);
  #dropped = 0;

  constructor(pipeline) {
    this.pipeline = pipeline;
  }

  add(block) {
    const samples = new Float32Array(this.#samples.length + block.length);
    samples.set(this.#samples);
    samples.set(block, this.#samples.length);
    this.#samples = samples;
  }

  /** Brings the tables up to date. Samples are dropped only after a run, so a slow device misses nothing. */
  async update() {
    const { sampleRate, manifest } = this.pipeline;
    const startS = this.#dropped / sampleRate;
    const { length } = this.#samples;
    const found = await this.pipeline.run(this.#samples);

    const borderS = startS && startS + CONTEXT_S;
    const merged = (name, time, times) => {
      for (const row of found[name]) for (const column of times) row[column] += startS;
      const settled = this.tables[name].filter((row) => row[time] < borderS);
      const rows = [...settled, ...found[name].filter((row) => row[time] >= borderS)];
      return rows.sort((first, second) => first[times[0]] - second[times[0]]);
    };
    this.tables = {
      events: merged("events", "end_s", ["start_s", "end_s"]),
      rates: merged("rates", "time_s", ["time_s"]),
    };
    this.heardS = startS + length / sampleRate;

    // By whole clips, so that every run cuts the audio where one run on all of it would.
    const { core } = manifest.parameters.clip;
    const spare = Math.max(0, Math.floor((length - (CONTEXT_S + UNSETTLED_S) * sampleRate) / core) * core);
    this.#samples = this.#samples.slice(spare);
    this.#dropped += spare;
  }
}
