# snakemake --profile config/profiles/slurm
# Name your cluster's account and partition here, or with --default-resources slurm_account=... slurm_partition=...
executor: slurm
jobs: 100
local-cores: 2
# Each retry asks for the rule's memory and time once more.
retries: 2
latency-wait: 60
