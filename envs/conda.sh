#!/bin/sh
# Prints envs/firmdyn.yaml from the lock file. `make lock` runs this.
cat <<'HEAD'
# The environment for `snakemake --sdm conda`, with the pins of requirements.lock. `make lock` writes it.
channels: [conda-forge]
dependencies:
  - python=3.11
  - pip
  - pip:
HEAD
sed 's/.*/      - "&"/' envs/requirements.lock
echo '      - "${FIRMDYN_ROOT}/envs/link"'
