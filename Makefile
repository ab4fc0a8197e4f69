# Every target sets up .venv first, from the versions pinned in constraints.txt.
PYTHON ?= python3
BIN := $(CURDIR)/.venv/bin
export PATH := $(BIN):$(PATH)
export DVC_NO_ANALYTICS := 1

.PHONY: oakland test lint repro benchmark setup pin

oakland: .venv/.installed
	"$(BIN)/rfzones" run configs/oakland.yaml

test: .venv/.installed-dev
	"$(BIN)/pytest" -n 2 --dist loadfile

lint: .venv/.installed-dev
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	"$(BIN)/mypy"
	"$(BIN)/lint-imports"

repro: .venv/.installed-dev
	"$(BIN)/dvc" repro

benchmark: .venv/.installed
	"$(BIN)/python" benchmarks/area_map.py

setup: .venv/.installed-dev

# Pins what is installed. To upgrade, `pip install -U` in .venv first, then run the tests.
pin:
	"$(BIN)/pip" freeze --exclude-editable > constraints.txt

.venv/pyvenv.cfg:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml constraints.txt | .venv/pyvenv.cfg
	"$(BIN)/python" -m pip install --quiet --disable-pip-version-check --compile -c constraints.txt -e .
	"$(BIN)/python" -m compileall -q pipeline
	touch $@

.venv/.installed-dev: pyproject.toml constraints.txt | .venv/pyvenv.cfg
	"$(BIN)/python" -m pip install --quiet --disable-pip-version-check --compile -c constraints.txt -e ".[dev,dvc]"
	"$(BIN)/python" -m compileall -q pipeline
	touch $@ .venv/.installed
