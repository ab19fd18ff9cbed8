export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/** A plain loop, which is faster than `reduce` on minutes of audio. */
export function peakOf(samples) {
  let peak = 0;
  for (let index = 0; index < samples.length; index++) peak = Math.max(peak, Math.abs(samples[index]));
  return peak;
}

export const decibels = (amplitude) => 20 * Math.log10(Math.max(amplitude, 1e-9));

export const FULL_SCALE = 0.99; // samples from here on count as clipped
