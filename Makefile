PYTHON ?= python3
CORES ?= all
BIN := .venv/bin
INSTALLED := .venv/installed
FOR_WINDOWS := dist/wheelhouse-windows

# Without cached bytecode every job takes three times as long to start.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: all install test test-slow test-slurm test-windows lint benchmark lock schema wheelhouse wheelhouse-windows

all: $(INSTALLED)
	@$(BIN)/python -m firmdyn.commands.default $(CORES)

install: $(INSTALLED)

$(INSTALLED): pyproject.toml envs/requirements.lock
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "firmdyn needs Python 3.11 or later: make PYTHON=python3.11")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --requirement envs/requirements.lock
	$(BIN)/pip install --quiet --no-deps --editable .
	touch $@

test: $(INSTALLED)
	OMP_NUM_THREADS=1 $(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile

test-slow: $(INSTALLED)
	OMP_NUM_THREADS=1 $(BIN)/pytest --numprocesses auto --dist loadfile -m slow -rP

# Needs Debian's slurm-wlm and munge.
test-slurm: $(INSTALLED)
	$(BIN)/python tests/cluster/on_slurm.py

# Needs micromamba, and Debian's wine, wine64 and gcc-mingw-w64-x86-64.
test-windows: $(INSTALLED) wheelhouse-windows
	$(BIN)/python tests/windows/on_windows.py $(FOR_WINDOWS)

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/snakefmt --check Snakefile rules docs
	$(BIN)/snakemake --lint
	$(BIN)/mypy

benchmark: $(INSTALLED)
	for script in benchmarks/*.py; do OMP_NUM_THREADS=1 $(BIN)/python $$script || exit; done

# Every package, for a machine of this kind that has no network.
wheelhouse:
	$(PYTHON) -m pip wheel --quiet --wheel-dir dist/wheelhouse --constraint envs/requirements.lock ".[slurm]"
	@echo "Copy dist/wheelhouse, then: pip install --no-index --find-links wheelhouse 'firmdyn[slurm]'"

# The same for 64-bit Windows with this version of Python. Pip would choose the libraries for this system, so those that
# only Windows needs are named. One library has no wheel, and is built here.
wheelhouse-windows:
	rm -f $(FOR_WINDOWS)/firmdyn-*.whl
	$(PYTHON) -m pip wheel --quiet --wheel-dir $(FOR_WINDOWS) --constraint envs/requirements.lock --no-deps . connection-pool
	$(PYTHON) -m pip download --quiet --dest $(FOR_WINDOWS) --constraint envs/requirements.lock --platform win_amd64 \
		--only-binary :all: --find-links $(FOR_WINDOWS) $(FOR_WINDOWS)/firmdyn-*.whl tzdata \
		$$(sed -n "s/ ; sys_platform == 'win32'//p" envs/requirements.lock)
	@echo "Copy $(FOR_WINDOWS), then: pip install --no-index --find-links wheelhouse-windows firmdyn"

schema: $(INSTALLED)
	$(BIN)/python -m firmdyn.core.config > config/config.schema.json

# Needs uv.
lock:
	uv pip compile --quiet --universal --python-version 3.11 --all-extras --no-header --no-annotate \
		--output-file envs/requirements.lock pyproject.toml
	sh envs/conda.sh > envs/firmdyn.yaml
