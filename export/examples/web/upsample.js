// A browser's resampler mirrors the sound into the band that a low-rate file lacks, which changes the events.
// This filter is like the one of `zoo predict`: it passes 91 % of the file's band, and nothing above it.

const REACH = 96; // samples of the file, to each side
const CUTOFF = 0.956;
const KAISER_BETA = 12.8;

/** The rate in a WAV, FLAC or Ogg Vorbis header. Browsers do not tell it. */
export function ownRate(bytes) {
  const view = new DataView(bytes);
  const has = (at, text) => String.fromCharCode(...new Uint8Array(bytes.slice(at, at + text.length))) === text;
  if (has(0, "fLaC")) return view.getUint32(18) >>> 12;
  if (has(0, "OggS") && has(29, "vorbis")) return view.getUint32(40, true);
  for (let at = 12; has(8, "WAVE") && at + 16 <= view.byteLength; at += 8 + 2 * Math.ceil(view.getUint32(at + 4, true) / 2))
    if (has(at, "fmt ")) return view.getUint32(at + 12, true);
}

export function upsample(samples, from, to) {
  const filters = new Map(); // by the fraction of a sample at which an output lies
  return Float32Array.from({ length: Math.round((samples.length * to) / from) }, (_, index) => {
    const phase = (index * from) % to;
    if (!filters.has(phase)) filters.set(phase, filter(phase / to));
    const taps = filters.get(phase);
    const first = (index * from - phase) / to - REACH + 1;
    let sum = 0;
    for (let tap = Math.max(0, -first); tap < Math.min(taps.length, samples.length - first); tap++)
      sum += taps[tap] * samples[first + tap];
    return sum;
  });
}

/** A sinc under a Kaiser window. */
function filter(fraction) {
  return Float32Array.from({ length: 2 * REACH }, (_, tap) => {
    const distance = tap - REACH + 1 - fraction;
    const sinc = distance ? Math.sin(Math.PI * CUTOFF * distance) / (Math.PI * distance) : CUTOFF;
    return (sinc * bessel(KAISER_BETA * Math.sqrt(1 - (distance / REACH) ** 2))) / bessel(KAISER_BETA);
  });
}

function bessel(x) {
  let sum = 1;
  for (let k = 1, term = 1; k < 30; k++) sum += term *= (x / (2 * k)) ** 2;
  return sum;
}
