PYTHON ?= python3
CORES ?= all
BIN := .venv/bin
INSTALLED := .venv/installed

# Without cached bytecode every job takes three times as long to start.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: all install test test-slow test-slurm lint benchmark lock schema wheelhouse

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

schema: $(INSTALLED)
	$(BIN)/python -m firmdyn.core.config > config/config.schema.json

# Needs uv.
lock:
	uv pip compile --quiet --universal --python-version 3.11 --all-extras --no-header --no-annotate \
		--output-file envs/requirements.lock pyproject.toml
	sh envs/conda.sh > envs/firmdyn.yaml
