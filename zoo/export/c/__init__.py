"""c/ in a bundle: the whole way from samples to rows as C99, with no heap.

The model's `WindowDecoder` is traced into graphs of fixed shapes, and emx-onnx-cgen writes their C.
The templates hold only the buffer for the samples, and the order in which the graphs are called.
"""
