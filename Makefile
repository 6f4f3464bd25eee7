PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
OLDEST ?= build/oldest

.PHONY: demo test test-slow test-thorough test-oldest lint docs bench

demo: $(VENV)/.all  ## Make a synthetic fleet, run it and print its inspection plan
	@PATH="$(abspath $(BIN)):$$PATH" rainlake demo
	@echo "To have the rainlake command in this shell: . $(BIN)/activate"

# Without cached bytecode, each process that a test starts would compile the package again.
test: $(VENV)/.test
	PYTHONDONTWRITEBYTECODE= OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto --dist worksteal $(PYTEST_FLAGS)

test-slow:  ## The tests that `make test` leaves out
	$(MAKE) test PYTEST_FLAGS="-m slow"

test-thorough:  ## All tests, with more random lakes, every crash step and every view
	RAINLAKE_THOROUGH_TESTS=1 $(MAKE) test

test-oldest:  ## The same tests, with each dependency at its lower bound in pyproject.toml
	@mkdir -p $(OLDEST)
	grep -o '"[A-Za-z][^"]*>=[^",]*' pyproject.toml | sed 's/"//; s/\[.*\]//; s/>=/==/' > $(OLDEST)/pins.txt
	$(MAKE) test VENV=$(OLDEST) PIP_FLAGS="--constraint $(OLDEST)/pins.txt"

lint: $(VENV)/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(VENV)/.docs  ## Write docs/reference/, build the manual into site/ and run the notebook
	$(BIN)/python docs/reference/generate.py
	$(BIN)/mkdocs build
	$(BIN)/jupyter-execute --timeout 600 docs/demo.ipynb

bench: $(VENV)/.bench  ## Run these on an idle machine
	$(BIN)/python benchmarks/counting.py
	$(BIN)/python benchmarks/many_histories.py
	$(BIN)/python benchmarks/pipeline.py
	$(BIN)/python benchmarks/startup.py

# Each marker stands for the install of one extra.
$(VENV)/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet $(PIP_FLAGS) --editable ".[$*]"
	@touch $@

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Rainlake needs Python 3.11 or newer: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)
