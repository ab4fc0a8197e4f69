# Every target sets up .venv first, from the versions pinned in constraints.txt.
PYTHON ?= python3
BIN := $(CURDIR)/.venv/bin
export PATH := $(BIN):$(PATH)
export DVC_NO_ANALYTICS := 1

.PHONY: oakland test test-lowest test-python lint repro benchmark mutants setup pin

oakland: .venv/.installed
	"$(BIN)/rfzones" run configs/oakland.yaml

test: .venv/.installed-dev
	"$(BIN)/pytest" -n 2 --dist loadfile --no-loadscope-reorder

# The tests with the lowest version of each dependency that pyproject.toml allows, and with the newest ones on another
# Python. Each has an environment of its own under build/. TESTS is passed to pytest.
TESTS ?= -n 2 --dist loadfile --no-loadscope-reorder
OTHER_PYTHON ?= python3.13

test-lowest:
	$(PYTHON) -m venv --clear build/lowest
	build/lowest/bin/python -m pip install --quiet --disable-pip-version-check uv
	build/lowest/bin/uv pip compile --quiet --python build/lowest/bin/python --resolution lowest-direct \
		--no-annotate pyproject.toml --output-file build/lowest/versions.txt
	build/lowest/bin/uv pip install --quiet --python build/lowest/bin/python -c build/lowest/versions.txt -e ".[dev,dvc]"
	build/lowest/bin/python -m pytest $(TESTS)

test-python:
	$(OTHER_PYTHON) -m venv --clear build/python
	build/python/bin/python -m pip install --quiet --disable-pip-version-check -e ".[dev,dvc]"
	build/python/bin/python -m pytest $(TESTS)

lint: .venv/.installed-dev
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	"$(BIN)/mypy"
	"$(BIN)/lint-imports"

repro: .venv/.installed-dev
	"$(BIN)/dvc" repro

benchmark: .venv/.installed
	"$(BIN)/python" benchmarks/area_map.py

# Mutation testing, on Linux. See docs/validation.md.
SEED ?= 1

mutants: .venv/.installed-dev
	"$(BIN)/python" benchmarks/mutants.py --seed $(SEED)

setup: .venv/.installed-dev

# Pins what is installed. To upgrade, `pip install -U` in .venv first, then run the tests.
pin:
	"$(BIN)/pip" freeze --exclude-editable > constraints.txt

.venv/pyvenv.cfg:
	$(PYTHON) -m venv .venv

# uv installs in a fraction of pip's time. pip takes over where uv cannot reach the index that pip is set up for.
PIP = "$(BIN)/python" -m pip install --quiet --disable-pip-version-check -c constraints.txt
UV = "$(BIN)/uv" pip install --quiet --compile-bytecode --python "$(BIN)/python" -c constraints.txt
install = { $(PIP) uv && $(UV) -e "$(1)"; } || $(PIP) -e "$(1)"
DEVELOPING = .[dev,dvc]

.venv/.installed: pyproject.toml constraints.txt | .venv/pyvenv.cfg
	$(call install,.)
	"$(BIN)/python" -m compileall -q pipeline
	touch $@

.venv/.installed-dev: pyproject.toml constraints.txt | .venv/pyvenv.cfg
	$(call install,$(DEVELOPING))
	"$(BIN)/python" -m compileall -q pipeline
	touch $@ .venv/.installed
