# Builds against the libtorch inside the torch wheel. For another one: make TORCH=/path/to/libtorch
PYTHON ?= python
TORCH ?= $(shell "$(PYTHON)" -c "import importlib.util as u; print(u.find_spec('torch').submodule_search_locations[0])")

events: events.cpp alternation.h company.h
	$(CXX) -std=c++20 $(CXXFLAGS) $< -o $@ -isystem "$(TORCH)/include" \
		-L"$(TORCH)/lib" -Wl,-rpath,"$(TORCH)/lib" -ltorch_cpu -lc10
