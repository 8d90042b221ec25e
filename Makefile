PYTHON ?= python3
VENV ?= .venv
HOST ?= 127.0.0.1
PORT ?= 8000
SPEC ?= database/default.toml
DATABASE ?= $(SPEC:.toml=.h5)
BIN := $(VENV)/bin

.PHONY: run database test test-slow bench openapi lint format

run: database
	$(BIN)/genrbi serve --database $(DATABASE) --host $(HOST) --port $(PORT)

database: $(VENV)/.installed
	$(BIN)/genrbi build $(SPEC) --output $(DATABASE) --if-changed

test: $(VENV)/.installed-dev
	$(BIN)/pytest --numprocesses 2 --dist loadfile -m "not slow"

test-slow: $(VENV)/.installed-dev
	$(BIN)/pytest --numprocesses 2 -m slow

bench: $(VENV)/.installed-bench
	$(BIN)/python benchmarks/run.py $(ONLY)

openapi: $(VENV)/.installed
	$(BIN)/python -m genrbi.service > service/openapi.json

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

format: $(VENV)/.installed-dev
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "genrbi needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	@touch $@

$(VENV)/.installed-%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[$*]'
	@touch $@ $(VENV)/.installed
