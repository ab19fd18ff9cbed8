// What the page asks of `zoo record`. A failure is an Error whose message is meant for the user.

export const listTakes = () => ask({ method: "GET" });

/** Sends one line of JSON and then the samples, as `take.py` reads them. */
export function saveTake({ samples, sampleRate, guide, source }, edits, subject, condition) {
  const lengths = Object.entries(guide.lengthsS).map(([phase, lengthS]) => [`${phase}_s`, lengthS]);
  const fields = {
    subject,
    condition,
    sample_rate: sampleRate,
    labels: edits.kept().map(({ phase, startS, endS }) => ({ start_s: startS, end_s: endS, label: phase })),
    notes: {
      guide: { ...Object.fromEntries(lengths), breaths: guide.breaths },
      shift_s: Number(edits.shiftS.toFixed(3)),
      microphone: source,
    },
  };
  const kept = samples.subarray(Math.round(edits.fromS * sampleRate), Math.round(edits.toS * sampleRate));
  return ask({ method: "POST", body: new Blob([JSON.stringify(fields), "\n", kept]) });
}

async function ask(request) {
  const response = await fetch("takes", request).catch(() => {
    throw new Error(
      `The recorder does not answer. Keep this page open, and run: zoo record --port ${location.port}`,
    );
  });
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}
