#!/usr/bin/env bash
# Run a command beside a throw-away single-node Slurm:  with-slurm.sh COMMAND [ARGUMENT...]
#
# Slurm gets network, mount and process namespaces of its own. It can be reached over their loopback only, its
# configuration is seen by nobody else, and all of it ends with the command. Needs root, and Debian's packages
# slurmctld, slurmd, slurm-client, munge and iproute2.
set -euo pipefail
PATH=$PATH:/usr/sbin:/sbin
# Snakemake's executor drops SLURM_CONF inside jobs, so the file has to be at the default place.
config=/etc/slurm/slurm.conf

fail() {
    echo "with-slurm.sh: $*" >&2
    exit 1
}

if [[ ${1:-} != --inside ]]; then
    (($#)) || fail "give the command to run"
    for existing in "${SLURM_CONF:-}" $config; do
        [[ ! -e $existing ]] || fail "Slurm is already configured here ($existing), so no other is started"
    done
    ((EUID == 0)) || fail "starting Slurm needs root"
    for tool in slurmctld slurmd sbatch munged ip; do
        command -v $tool >/dev/null || fail "no $tool; install slurmctld slurmd slurm-client munge iproute2"
    done
    state=$(mktemp -d)
    trap 'rm -rf "$state"' EXIT
    # However this script ends, the signal ends the namespaces with it.
    setpriv --pdeathsig KILL unshare --net --uts --mount --pid --mount-proc --kill-child \
        "$BASH" "$0" --inside "$state" "$@"
    exit
fi

state=$2
shift 2
unset SLURM_CONF
ip link set lo up
# Slurm finds no address to listen on where 127.0.0.1 is the only one.
ip address add 127.0.0.2/8 dev lo
hostname localhost
mount -t tmpfs slurm "$(dirname $config)"
cat >$config <<CONFIG
ClusterName=henmodel
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$state/munge.socket
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node
SlurmctldPidFile=$state/slurmctld.pid
SlurmdPidFile=$state/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
MinJobAge=300
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=16000
PartitionName=test Nodes=ALL Default=YES MaxTime=INFINITE
CONFIG

chmod 755 "$state"
mkdir "$state/controller" "$state/node"
(umask 077 && head -c 128 /dev/urandom >"$state/munge.key")
munged --force --key-file="$state/munge.key" --socket="$state/munge.socket" --pid-file="$state/munge.pid" \
    --seed-file="$state/munge.seed" --log-file="$state/munge.log"
slurmctld -D >"$state/slurmctld.log" 2>&1 &
slurmd -D >"$state/slurmd.log" 2>&1 &

while ((SECONDS < 30)); do
    if [[ $(sinfo --noheader --format=%T 2>/dev/null) == idle ]]; then
        "$@"
        exit
    fi
    sleep 0.5
done
tail -n 20 "$state"/*.log >&2
fail "Slurm did not come up"
