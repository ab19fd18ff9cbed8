// Plays the page's own excerpts, and the recording itself where the page has none.

class Sound {
  #audio = document.body.appendChild(new Audio());
  #source = null;
  #untilS = Infinity;

  /** `onMove` gets the position whenever it moves, and when playing starts or stops. */
  constructor({ excerpts, original, overview }, endS, onMove) {
    this.onMove = onMove;
    this.excerpts = excerpts.map(({ startS, endS, mp3 }) => ({ startS, endS, mp3 }));
    this.original = overview && { startS: 0, endS, url: original };
    this.#audio.onerror = () => {
      byId("unheard").hidden = false;
      this.pause();
    };
    this.#audio.onended = () => {
      const nextS = this.#source.endS;
      if (nextS < Math.min(this.#untilS, endS)) this.play(nextS, this.#untilS);
      else this.onMove(nextS);
    };
    this.#audio.ontimeupdate = () => this.#follow(); // a hidden tab gets no animation frames
  }

  get playing() {
    return !this.#audio.paused;
  }

  play(fromS, untilS = Infinity) {
    const source = this.excerpts.find(({ startS, endS }) => startS <= fromS && fromS < endS) ?? this.original;
    if (!source) return;
    source.url ??= URL.createObjectURL(new Blob([bytesOf(source.mp3)], { type: "audio/mpeg" }));
    if (source !== this.#source || this.#audio.error) this.#audio.src = source.url;
    [this.#source, this.#untilS] = [source, untilS];
    byId("unheard").hidden = true;
    this.#audio.currentTime = fromS - source.startS;
    this.#audio.play().catch(() => {}); // a later click may interrupt it, and `onerror` tells of the rest
    this.#animate();
  }

  pause() {
    this.#audio.pause();
    this.onMove();
  }

  /** The recording, where it is no longer at the place that the page knows. */
  use(file) {
    this.original = { ...this.original, url: URL.createObjectURL(file) };
  }

  #animate() {
    cancelAnimationFrame(this.frame);
    this.#follow();
    if (this.playing) this.frame = requestAnimationFrame(() => this.#animate());
  }

  #follow() {
    if (!this.playing) return;
    const timeS = this.#source.startS + this.#audio.currentTime;
    if (timeS >= this.#untilS) this.#audio.pause();
    this.onMove(Math.min(timeS, this.#untilS));
  }
}
