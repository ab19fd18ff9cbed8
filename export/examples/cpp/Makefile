# ONNXRUNTIME is an unpacked release of ONNX Runtime, or a conda environment with onnxruntime-cpp.
ONNXRUNTIME ?= $(CONDA_PREFIX)

events: events.cpp
	$(if $(ONNXRUNTIME),,$(error Say where ONNX Runtime is: make ONNXRUNTIME=FOLDER))
	$(CXX) -std=c++17 $(CXXFLAGS) $< -o $@ \
		-isystem "$(ONNXRUNTIME)/include" -isystem "$(ONNXRUNTIME)/include/onnxruntime" \
		-isystem "$(ONNXRUNTIME)/include/onnxruntime/core/session" \
		-L"$(ONNXRUNTIME)/lib" -Wl,-rpath,"$(ONNXRUNTIME)/lib" -lonnxruntime
