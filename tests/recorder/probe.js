// Notes, for each frame that the dial draws, what it shows and the last samples heard by then.
// It taps the microphone by itself, and uses none of the page's clocks or sums.
window.drawnFrames = [];
const createSource = AudioContext.prototype.createMediaStreamSource;

AudioContext.prototype.createMediaStreamSource = function (stream) {
  const source = createSource.call(this, stream);
  const tap = source.connect(new AnalyserNode(this, { fftSize: 32 }));
  const hand = document.getElementById("hand");
  new MutationObserver(() => {
    const heard = new Float32Array(tap.fftSize);
    tap.getFloatTimeDomainData(heard);
    const turns = hand.transform.baseVal[0].angle / 360;
    window.drawnFrames.push({ turns, cue: document.getElementById("cue").textContent, heard: [...heard] });
  }).observe(hand, { attributes: true });
  return source;
};
undefined;
