# snakemake --profile profiles/slurm
executor: slurm
# Most jobs in the queue at once.
jobs: 100
# Cores on this machine for the tables and reports.
local-cores: 2
# Seconds that a shared file system may take to show a finished job's files.
latency-wait: 60
# Where your cluster needs them:
# default-resources:
#   slurm_account: my_account
#   slurm_partition: my_partition
