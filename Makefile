PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: demo test test-lowest test-windows lint docs bench

$(VENV)/.installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --editable .
	touch $@

$(VENV)/.installed-dev: $(VENV)/.installed
	$(BIN)/pip install --quiet --editable ".[dev]"
	touch $@

demo: $(VENV)/.installed
	rm -f demo.db
	$(BIN)/mrv calc examples/jcm-cement-whr.toml --ledger demo.db
	$(BIN)/mrv explain 1 --ledger demo.db
	$(BIN)/mrv replay 1 --ledger demo.db

test: $(VENV)/.installed-dev
	$(BIN)/pytest --numprocesses auto --quiet

# With the lowest version of each dependency that pyproject.toml allows. ONLY works as below.
test-lowest:
	$(PYTHON) -m venv .venv-lowest
	$(PYTHON) tools/lowest_versions.py > .venv-lowest/lowest.txt
	.venv-lowest/bin/pip install --quiet --constraint .venv-lowest/lowest.txt --editable ".[test]"
	.venv-lowest/bin/pytest --numprocesses auto --quiet $(ONLY)

# Under Wine. To run some tests only: make test-windows ONLY=tests/cli
test-windows: $(VENV)/.installed-dev
	$(BIN)/python tools/windows_tests.py --quiet $(ONLY)

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python tools/reference_pages.py --check

docs: $(VENV)/.installed-dev
	$(BIN)/python tools/resolve_units.py
	$(BIN)/python tools/reference_pages.py
	$(BIN)/cog -r -I tools docs/hooks.md docs/upgrading.md

# mrvkit is installed as a user would install it.
bench:
	$(PYTHON) -m venv .venv-bench
	.venv-bench/bin/pip install --quiet .
	.venv-bench/bin/python tests/benchmarks/run.py $(ONLY)
