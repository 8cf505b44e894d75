PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint bench clean

demo: .venv/.has-core
	$(BIN)/mtinv demo

# Idle threads of one process must not spin on the other's core.
test: .venv/.has-test
	OPENBLAS_NUM_THREADS=1 OMP_WAIT_POLICY=passive $(BIN)/python -m pytest --numprocesses 2 --dist worksteal

lint: .venv/.has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy mtinv
	$(BIN)/lint-imports

bench: .venv/.has-bench
	export OPENBLAS_NUM_THREADS=1 MKL_NUM_THREADS=1; \
	set -e; for script in benchmarks/[a-z]*.py; do $(BIN)/python $$script; done

clean:
	rm -rf .venv mtinv-demo

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.has-core: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/.has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@
