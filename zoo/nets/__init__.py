"""Plain torch modules: front-ends, sequence encoders and YOLO."""
