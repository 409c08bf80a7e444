PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: demo test lint docs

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

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
