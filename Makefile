# Needs only Python 3.11+ and make. Every target sets up .venv first.
PYTHON ?= python3
CORES ?= all
# Which tests to run; by default all.
TESTS ?=
# What setup-dev installs. With `commercial`, the tests try CPLEX and Gurobi too.
EXTRAS ?= dev,slurm
BIN := .venv/bin
UV ?= $(BIN)/uv
LOWEST := .venv-lowest
INSTALL := $(BIN)/python -m pip install --quiet --constraint requirements.lock --editable

.PHONY: run test test-lowest test-slurm lint benchmark setup setup-dev lock

run: setup
	$(BIN)/snakemake --cores $(CORES)

test: setup-dev
	$(BIN)/pytest --numprocesses auto --dist worksteal $(TESTS)

# The oldest versions that pyproject.toml allows, in an environment of their own.
test-lowest: setup-dev
	$(UV) venv --quiet --clear --python $(BIN)/python $(LOWEST)
	$(UV) pip install --quiet --python $(LOWEST) --resolution lowest-direct --editable '.[dev]'
	$(LOWEST)/bin/python -m henmodel.refine
	$(LOWEST)/bin/pytest --numprocesses auto --dist worksteal $(TESTS)

test-slurm: setup-dev
	tests/slurm/with-slurm.sh $(BIN)/pytest -m slurm

lint: setup-dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/mypy --platform win32 --cache-dir .mypy_cache/win32
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint

benchmark: setup
	$(BIN)/python -m benchmarks.run
	$(BIN)/python -m benchmarks.sweep
	$(BIN)/python -m benchmarks.sweep --budgets

setup: .venv/installed

setup-dev: .venv/installed-dev

.venv/installed: pyproject.toml requirements.lock
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "henmodel needs Python 3.11 or newer: try make PYTHON=python3.12")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(INSTALL) .
	$(BIN)/python -m compileall -q henmodel
	$(BIN)/python -m henmodel.refine
	touch $@

.venv/installed-dev: .venv/installed
	$(INSTALL) '.[$(EXTRAS)]'
	touch $@

# Pin what pyproject.toml asks for; a version already in the lock stays while it fits.
lock:
	$(UV) pip compile pyproject.toml --all-extras --universal --python-version 3.11 \
		--no-header --no-annotate --quiet --output-file requirements.lock
