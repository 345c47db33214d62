# Each target first makes a virtual environment with what it needs: .venv, or build/env for the standalone app.
PYTHON ?= python3
BIN := .venv/bin
PACK := build/env/bin
CHECK_PYTHON = $(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "Python 3.11 or later is needed. Name it with: make PYTHON=python3.11")'

.PHONY: run test lint bench screenshots app packages smoke smoke-quick

run: .venv/app
	$(BIN)/phase-explorer

test: .venv/dev
	$(BIN)/python -m pytest --numprocesses=auto --dist=worksteal

lint: .venv/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/dev
	$(BIN)/python tests/benchmarks/run.py

screenshots: .venv/dev
	$(BIN)/python docs/screenshots.py

app: build/env/pinned
	$(PACK)/python packaging/build.py

packages: app
	$(PACK)/python packaging/package.py

smoke: packages
	$(PACK)/python packaging/smoke.py --debian

smoke-quick: app
	$(PACK)/python packaging/smoke.py

$(BIN)/pip:
	@$(CHECK_PYTHON)
	$(PYTHON) -m venv .venv

.venv/app: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install -e .
	touch $@

.venv/dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install -e '.[dev]'
	touch .venv/app $@

build/env/pinned: packaging/requirements.txt
	@$(CHECK_PYTHON)
	$(PYTHON) -m venv --clear build/env
	$(PACK)/pip install --quiet --no-deps --no-compile -r $<
	touch $@
