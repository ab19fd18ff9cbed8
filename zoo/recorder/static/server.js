// What the pages ask of `zoo record` and `zoo label`. A failure is an Error whose message is meant for the user.

export const listTakes = () => askJson("takes");

export const listRecordings = () => askJson("recordings");

/** Sends one line of JSON and then the samples, as `take.py` reads them. */
export function saveTake({ samples, sampleRate, guide, source }, edits, subject, condition) {
  const lengths = Object.entries(guide.lengthsS).map(([phase, lengthS]) => [`${phase}_s`, lengthS]);
  const fields = {
    subject,
    condition,
    sample_rate: sampleRate,
    labels: edits.kept().map(asRow),
    notes: {
      guide: { ...Object.fromEntries(lengths), breaths: guide.breaths },
      shift_s: Number(edits.shiftS.toFixed(3)),
      microphone: source,
    },
  };
  const kept = samples.subarray(Math.round(edits.fromS * sampleRate), Math.round(edits.toS * sampleRate));
  return askJson("takes", { method: "POST", body: new Blob([JSON.stringify(fields), "\n", kept]) });
}

export async function loadRecording(key) {
  const [audio, { labels, version, sample_rate: sampleRate }] = await Promise.all([
    ask(`audio/${key}`).then((response) => response.arrayBuffer()),
    askJson(`labels/${key}`),
  ]);
  const samples = new Float32Array(audio);
  return {
    samples,
    sampleRate,
    durationS: samples.length / sampleRate,
    labels: labels.map(asLabel),
    version,
  };
}

export const saveLabels = (key, labels, version) =>
  askJson(`labels/${key}`, { method: "POST", body: JSON.stringify({ labels: labels.map(asRow), version }) });

const asRow = ({ phase, startS, endS }) => ({ start_s: startS, end_s: endS, label: phase });
const asLabel = ({ label, start_s, end_s, confidence }) => ({
  phase: label,
  startS: start_s,
  endS: end_s,
  confidence,
});
const askJson = async (route, request) => (await ask(route, request)).json();

async function ask(route, request) {
  const response = await fetch(route, request).catch(() => {
    const command = route === "takes" ? "record" : "label DIR";
    throw new Error(
      `The server does not answer. Keep this page open, and run: zoo ${command} --port ${location.port}`,
    );
  });
  if (!response.ok) throw new Error(await response.text());
  return response;
}
