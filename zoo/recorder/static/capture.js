// Runs on the audio thread, and passes the samples on in blocks stamped with the audio clock.

const BLOCK_FRAMES = 2048;

class Capture extends AudioWorkletProcessor {
  samples = new Float32Array(BLOCK_FRAMES);
  filled = 0;
  frame = 0;

  process([[input = new Float32Array(128)]]) {
    // Counted as well as read, because a busy browser can report the same currentFrame twice.
    if (this.filled === 0) this.frame = Math.max(this.frame, currentFrame);
    this.samples.set(input, this.filled);
    this.filled += input.length;
    if (this.filled === BLOCK_FRAMES) {
      this.port.postMessage({ frame: this.frame, samples: this.samples });
      this.frame += BLOCK_FRAMES;
      this.filled = 0;
    }
    return true;
  }
}

registerProcessor("capture", Capture);
