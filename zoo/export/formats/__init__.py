"""The formats that `formats=` adds to ONNX and TorchScript, a module for each."""
