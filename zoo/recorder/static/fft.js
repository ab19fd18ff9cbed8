/** Returns a function from `size` samples (a power of two) to their power spectrum under a Hann window. */
export function powerSpectrum(size) {
  const table = (length, value) => Float64Array.from({ length }, (_, index) => value(index));
  const hann = table(size, (index) => Math.sin((Math.PI * index) / size) ** 2);
  const cos = table(size / 2, (index) => Math.cos((2 * Math.PI * index) / size));
  const sin = table(size / 2, (index) => -Math.sin((2 * Math.PI * index) / size));
  const reversed = new Uint32Array(size);
  for (let index = 1; index < size; index++)
    reversed[index] = (reversed[index >> 1] >> 1) | (index & 1 ? size >> 1 : 0);
  const real = new Float64Array(size);
  const imaginary = new Float64Array(size);

  return (samples) => {
    real.fill(0);
    imaginary.fill(0);
    for (let index = 0; index < samples.length; index++) real[reversed[index]] = samples[index] * hann[index];
    for (let half = 1; half < size; half *= 2) {
      const stride = size / (2 * half);
      for (let first = 0; first < size; first += 2 * half) {
        for (let a = first, b = first + half, turn = 0; a < first + half; a++, b++, turn += stride) {
          const x = real[b] * cos[turn] - imaginary[b] * sin[turn];
          const y = real[b] * sin[turn] + imaginary[b] * cos[turn];
          real[b] = real[a] - x;
          imaginary[b] = imaginary[a] - y;
          real[a] += x;
          imaginary[a] += y;
        }
      }
    }
    return real.subarray(0, size / 2).map((x, bin) => x * x + imaginary[bin] ** 2);
  };
}
