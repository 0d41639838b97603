PYTHON ?= python3
VENV ?= .venv
SOAK_DAYS ?= 400
BIN := $(VENV)/bin

.PHONY: demo docs test lint compiled pytest bench soak install-check lowest-check

$(VENV)/runnable: setup.cfg pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet -e .
	touch $@

$(VENV)/installed: $(VENV)/runnable
	$(BIN)/python -m pip install --quiet -e ".[dev]"
	touch $@

demo: $(VENV)/runnable
	$(BIN)/yardsim run flat --out out/flat

docs: $(VENV)/runnable
	$(BIN)/python docs/write_keys.py

lint: $(VENV)/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Many tests start a new Python. All of them should find the package and its physics compiled.
compiled: $(VENV)/installed
	$(BIN)/python -m compileall -q yardsim
	$(BIN)/python -c "import yardsim; yardsim.run('hump', changes={'run.warmup_days': 0})"

pytest: compiled
	$(BIN)/python -m pytest -q -rs -n auto --dist loadfile --no-loadscope-reorder tests

test: $(VENV)/installed
	$(MAKE) --no-print-directory -j2 lint pytest

soak: $(VENV)/installed
	YARDSIM_SOAK_DAYS=$(SOAK_DAYS) $(BIN)/python -m pytest -q -rP -n auto tests/operations/test_properties.py

install-check: $(VENV)/installed
	YARDSIM_INSTALL_CHECK=1 $(BIN)/python -m pytest -q tests/test_install.py

# The tests, with the oldest version of each library that setup.cfg allows.
.venv-lowest/installed: setup.cfg
	$(PYTHON) -m venv --clear .venv-lowest
	sed -n 's/^    \([a-z-]*\)>=/\1==/p' setup.cfg > .venv-lowest/constraints.txt
	.venv-lowest/bin/python -m pip install --quiet --prefer-binary --constraint .venv-lowest/constraints.txt -e ".[dask]" \
		build hypothesis playwright pytest pytest-xdist "setuptools>=70.1"
	touch $@

lowest-check: .venv-lowest/installed
	.venv-lowest/bin/python -m pytest -q -rs -n auto --dist loadfile tests

# The peer of the benchmarks pins an old NumPy, so it gets an environment of its own.
.venv-altrios/installed:
	$(PYTHON) -m venv .venv-altrios
	.venv-altrios/bin/python -m pip install --quiet altrios==1.1.0
	touch $@

bench: $(VENV)/installed .venv-altrios/installed
	ALTRIOS_PYTHON=.venv-altrios/bin/python $(BIN)/python -m pytest -q -rs -o addopts= tests/benchmarks
