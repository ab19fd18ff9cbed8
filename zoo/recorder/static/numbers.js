export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

export const peakOf = (samples) => samples.reduce((peak, sample) => Math.max(peak, Math.abs(sample)), 0);

export const decibels = (amplitude) => 20 * Math.log10(Math.max(amplitude, 1e-9));

export const FULL_SCALE = 0.99; // samples from here on count as clipped
