# Each target does its own set-up: Python packages in .venv, the rig in the user's cache.
PYTHON ?= python3
DATA ?= $(or $(CHAIRPOD_DATA),../shared/data)
BIN := .venv/bin
INSTALL := $(BIN)/uv pip install --quiet --native-tls --python $(BIN)/python --constraint constraints.txt

.PHONY: demo test lint bench soak docs models rig constraints

demo: .venv/.product
	@bash tools/rig/setup.sh || echo "So the demo runs the firmware on CPython." >&2
	$(BIN)/chairpod demo

test: lint rig
	@bash tools/apt.sh chromium fonts-dejavu-core postgresql || true
	$(BIN)/pytest --numprocesses auto --dist loadfile

lint: .venv/.development
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/mypy --config-file tools/mypy-firmware.toml
	PYTHONPATH=firmware:boards $(BIN)/lint-imports --no-cache

bench: .venv/.development rig
	$(BIN)/python -m tools.bench $(SUITES)

soak: .venv/.development rig
	$(BIN)/python -m tools.soak

docs: bench
	cp build/performance.md docs/performance.md
	$(BIN)/chairpod validate "$(DATA)" -o docs/validation.md

models: .venv/.development
	$(BIN)/chairpod train --simulate 80 -o shared/podwire/seat_model.py
	$(BIN)/chairpod train --simulate 80 --wisat -o host/chairpod/training/wisat.json

rig:
	@bash tools/rig/setup.sh

constraints: $(BIN)/uv
	$(BIN)/uv pip compile --quiet --native-tls --upgrade --universal --python-version 3.11 \
	  --extra dev --no-header --no-annotate pyproject.toml -o constraints.txt

$(BIN)/uv:
	@$(PYTHON) -c 'import ensurepip' 2>/dev/null || bash tools/apt.sh python3-venv
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet uv

.venv/.product: pyproject.toml constraints.txt | $(BIN)/uv
	$(INSTALL) --editable .
	@touch $@

.venv/.development: pyproject.toml constraints.txt | $(BIN)/uv
	$(INSTALL) --editable '.[dev]'
	$(INSTALL) --target .venv/stubs 'micropython-esp32-stubs==1.25.*'
	@touch $@
