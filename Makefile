# Needs only Python 3.11+ and make. Every target sets up .venv first.
PYTHON ?= python3
CORES ?= all
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint requirements.lock --editable

.PHONY: run test test-slurm lint benchmark setup setup-dev lock

run: setup
	$(BIN)/snakemake --cores $(CORES)

test: setup-dev
	$(BIN)/pytest

test-slurm: setup-dev
	tests/slurm/with-slurm.sh $(BIN)/pytest -m slurm

lint: setup-dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint

benchmark: setup
	$(BIN)/python -m benchmarks.run
	$(BIN)/python -m benchmarks.sweep

setup: .venv/installed

setup-dev: .venv/installed-dev

.venv/installed: pyproject.toml requirements.lock
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "henmodel needs Python 3.11 or newer: try make PYTHON=python3.12")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(INSTALL) .
	$(BIN)/python -m henmodel.refine
	touch $@

.venv/installed-dev: .venv/installed
	$(INSTALL) '.[dev,slurm]'
	touch $@

# Pin what pyproject.toml asks for; a version already in the lock stays while it fits.
lock:
	uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 \
		--no-header --no-annotate --quiet --output-file requirements.lock
