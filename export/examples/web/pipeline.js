// A bundle's pipeline.onnx: samples in, events and rates out. The graph does all the decoding.

import * as ort from "./node_modules/onnxruntime-web/dist/ort.wasm.bundle.min.mjs";

ort.env.wasm.proxy = true; // in a worker, so that a long file does not freeze the page
ort.env.wasm.numThreads = 1;

async function sha256(bytes) {
  if (!crypto.subtle) throw new Error("Browsers check a model's files only on HTTPS and localhost.");
  const digest = new Uint8Array(await crypto.subtle.digest("SHA-256", bytes));
  return Array.from(digest, (byte) => byte.toString(16).padStart(2, "0")).join("");
}

export class Pipeline {
  /** `read(name)` gives one of the bundle's files as a Blob. */
  static async open(read) {
    const manifest = JSON.parse(await (await read("bundle.json")).text());
    if (manifest.task !== "events" || manifest.parameters.sensors)
      throw new Error("This page runs models that listen for events.");
    if (!manifest.pipeline)
      throw new Error("This bundle has no pipeline.onnx. If it is an older network, export it again.");
    const graph = new Uint8Array(await (await read("pipeline.onnx")).arrayBuffer());
    if ((await sha256(graph)) !== manifest.checksums["pipeline.onnx"])
      throw new Error("This pipeline.onnx does not belong to this bundle.json. Open both from one bundle.");
    return new Pipeline(manifest, await ort.InferenceSession.create(graph));
  }

  constructor(manifest, session) {
    this.manifest = manifest;
    this.session = session;
    this.sampleRate = manifest.sample_rate;
  }

  /** Mono samples at `sampleRate` -> `{events, rates}`, whose rows are objects with the columns of the CSVs. */
  async run(samples) {
    const audio = new ort.Tensor("float32", samples.slice(), [samples.length]); // the worker takes the copy
    const outputs = await this.session.run({ audio });
    const tables = { events: [], rates: [] };
    for (const [name, columns] of Object.entries(this.manifest.pipeline.outputs)) {
      const { data } = outputs[name];
      for (let first = 0; first < data.length; first += columns.length) {
        const row = Object.fromEntries(columns.map((column, index) => [column, data[first + index]]));
        tables[name].push({ ...row, label: this.manifest.classes[row.label] });
      }
    }
    return tables;
  }
}
