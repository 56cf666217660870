PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
MALSBENCH = $(BIN)/malsbench

# These narrow or spread the studies: make reproduce-paper DIMS=50,100 RUNS=5 JOBS=8
DIMS ?= 50 100 200 500 1000
RUNS ?=
JOBS ?=
SCHEDULER ?=

comma = ,
FLAGS = $(if $(RUNS),--runs $(RUNS)) $(if $(JOBS),--jobs $(JOBS)) $(if $(SCHEDULER),--scheduler $(SCHEDULER))
RUNNER = $(VENV)/.has-$(if $(SCHEDULER),cluster,base)
PAPER = $(MALSBENCH) run --config paper --out results/paper $(FLAGS)

.PHONY: install reproduce-quick reproduce-paper test test-quick lint docs check-wheel check-windows bench revisions

install: $(VENV)/.has-base

reproduce-quick: $(RUNNER)
	$(MALSBENCH) run --config quick --out results/quick $(FLAGS)
	$(MALSBENCH) stats results/quick

reproduce-paper: $(RUNNER)
	$(PAPER) --dim "$(DIMS)" --dry-run
	@set -e; for dim in $$(printf '%s\n' $(subst $(comma), ,$(DIMS)) | sort -n); do \
		$(PAPER) --dim $$dim; \
		$(MALSBENCH) stats results/paper | tail -n 1; \
		$(MALSBENCH) paper results/paper; \
	done

lint: $(VENV)/.has-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

# The tests start hundreds of processes. With bytecode ready, none has to compile our source again.
test: lint
	$(BIN)/python -m compileall -q malsbench
	$(BIN)/pytest -n auto --maxprocesses 4

# tests/conftest.py says which tests are quick.
test-quick: $(VENV)/.has-test
	$(BIN)/ruff check .
	$(BIN)/pytest -n auto --maxprocesses 4 --quick

# It fails on a broken link. Open build/site/index.html.
docs: $(VENV)/.has-test
	rm -rf build/manual && mkdir -p build/manual
	cp -R *.md LICENSE CITATION.cff docs examples benchmarks malsbench build/manual
	$(BIN)/mkdocs build

check-wheel: $(VENV)/.has-test
	bash .ci/check-wheel $(BIN)/python

# It needs wine and micromamba.
check-windows: $(VENV)/.has-base
	bash .ci/check-windows $(BIN)/python $(VENV)/windows

# After a change to an algorithm. RAISE names those whose results it can change.
revisions: $(VENV)/.has-base
	$(BIN)/python -m malsbench.algorithms.renew $(RAISE)

# OpenBLAS chooses its best kernel, for the peers and for us.
bench: $(VENV)/.has-bench
	env -u OPENBLAS_CORETYPE -u OPENBLAS_L2_SIZE $(BIN)/python -m benchmarks

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "malsbench needs Python 3.11 or later. Try: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.$(if $(filter base,$*),,[$*])'
	@touch $@
