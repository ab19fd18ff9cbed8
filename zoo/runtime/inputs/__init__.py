"""From a file, an array or a stream to [channels, samples] at a model's rate, for audio and sensors alike."""
