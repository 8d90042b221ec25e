PYTHON ?= python3
VENV ?= .venv
HOST ?= 127.0.0.1
PORT ?= 8000
SPEC ?= database/default.toml
DATABASE ?= $(SPEC:.toml=.h5)
BIN := $(VENV)/bin

.PHONY: run database embedded test test-slow test-lowest test-newest pins bench openapi lint format

run: database
	$(BIN)/genrbi serve --database $(DATABASE) --host $(HOST) --port $(PORT)

database: $(VENV)/.installed
	$(BIN)/genrbi build $(SPEC) --output $(DATABASE) --if-changed

embedded: $(VENV)/.installed
	$(BIN)/python -m genrbi.building.embedded

test: $(VENV)/.installed-dev
	$(BIN)/pytest --numprocesses 2 --dist loadfile -m "not slow"

test-slow: $(VENV)/.installed-dev
	$(BIN)/pytest --numprocesses 2 -m slow

test-lowest:
	$(PYTHON) -m venv $(VENV)-lowest
	$(PYTHON) .ci/lowest.py > $(VENV)-lowest/constraints.txt
	$(VENV)-lowest/bin/pip install --quiet --constraint $(VENV)-lowest/constraints.txt --editable '.[test]'
	$(VENV)-lowest/bin/pytest --numprocesses 2 --dist loadfile -m "not slow and not newest"

test-newest:
	$$($(PYTHON) .ci/newest.py) -m venv --clear $(VENV)-newest
	$(MAKE) test VENV=$(VENV)-newest

pins:
	$(PYTHON) -m venv --clear $(VENV)-pins
	$(VENV)-pins/bin/pip install --quiet .
	$(VENV)-pins/bin/pip freeze --exclude genrbi > service/constraints.txt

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
