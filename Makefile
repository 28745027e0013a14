PYTHON ?= python3
BIN := .venv/bin
# An editable install compiles nothing, and under PYTHONDONTWRITEBYTECODE no start would either.
COMPILE := $(BIN)/python -m compileall -q streamlat plugins

.PHONY: demo test test-neural lint

demo: .venv/.installed
	$(BIN)/streamlat demo

test: lint
	$(BIN)/pytest -q -n auto

# These need PyTorch, and download whisper-tiny and t5-small.
test-neural: .venv/.installed-neural
	$(BIN)/pytest -q -m neural tests/speech

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	$(COMPILE)
	touch $@

.venv/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	$(COMPILE)
	touch $@ .venv/.installed

.venv/.installed-neural: .venv/.installed-dev
	$(BIN)/python -m pip install --quiet --editable '.[neural,whisper]'
	touch $@
