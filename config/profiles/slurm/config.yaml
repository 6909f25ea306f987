# snakemake --profile config/profiles/slurm
# Name your cluster's account and partition here, or with --default-resources slurm_account=... slurm_partition=...
executor: slurm
jobs: 100
local-cores: 2
# Each retry asks for the rule's memory and time once more.
retries: 2
latency-wait: 60
# Snakemake looks for work once in this span for every job that has ended. At its default of one second, a thousand
# jobs would keep a core of the login node busy.
max-jobs-per-timespan: 1000/10s
