PYTHON ?= python3
BIN := .venv/bin
DEMO := runs/demo

.PHONY: install demo test quick lint bench pretrained

install: .venv/installed

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --editable '.[dev]'
	$(BIN)/pip install --no-deps --upgrade --target .venv/oldest-onnxruntime 'onnxruntime==1.20.*'
	touch $@

demo: install
	$(BIN)/python train.py experiment=breath_tcn trainer.max_epochs=6 out=$(DEMO)
	$(BIN)/python -m export run=$(DEMO)
	$(BIN)/python -m zoo.data.simulators.breathing $(DEMO)/stranger.wav
	$(BIN)/zoo predict $(DEMO) $(DEMO)/stranger.wav --out $(DEMO)/stranger

test: install
	$(BIN)/pytest --numprocesses 2 --dist loadfile

# Readers, signals, data, decoding and the released names: the tests that train little or nothing.
quick: install
	$(BIN)/pytest --numprocesses 2 --dist loadfile $(addprefix tests/,io signals data nets scoring herd runtime compatibility)

bench: install
	$(BIN)/python -m benchmarks

# DATA is the folder of the public data sets, and DEBIAN that of two unpacked packages: see docs/benchmarks.md.
pretrained: install
	for name in breath breath-tcn breath-live cough rate-audio rate-ppg-ecg rate-dog-beats; do \
		$(BIN)/python -m benchmarks.pretrain $$name "$(DATA)" --debian "$(DEBIAN)" || exit; done

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
