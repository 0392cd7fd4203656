#!/usr/bin/env bash
# Runs a command with a private one-node Slurm on the loopback interface, and stops it afterwards.
# Needs Debian's slurmctld, slurmd, slurm-client and munge.
#   tools/one_node_slurm.sh ./run --profile workflow/profiles/slurm --slurm-status-command squeue
set -euo pipefail
PATH=$PATH:/usr/sbin
node=$(hostname -s)
# With NoInAddrAny, Slurm listens on the address that the host's name resolves to.
if ! getent ahostsv4 "$(hostname)" | head -n 1 | grep -q '^127\.'; then
    echo "$(hostname) must resolve to a loopback address; see /etc/hosts." >&2
    exit 1
fi
address=$(getent ahostsv4 "$(hostname)" | awk 'NR == 1 {print $1}')
state=$(mktemp -d)
chmod 755 "$state"
daemons=()
trap 'kill "${daemons[@]}" 2>/dev/null; wait; rm -rf "$state"' EXIT

export SLURM_CONF=$state/slurm.conf
cat >"$SLURM_CONF" <<CONF
ClusterName=timechroma
SlurmctldHost=$node($address)
SlurmctldPort=${SLURM_PORT:-16817}
SlurmdPort=$((${SLURM_PORT:-16817} + 1))
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
SlurmUser=$(id -un)
SlurmdUser=$(id -un)
AuthInfo=socket=$state/munge.socket
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node
SlurmctldPidFile=$state/slurmctld.pid
SlurmdPidFile=$state/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=batch_sched_delay=0
SlurmdParameters=config_overrides
MinJobAge=43200
ReturnToService=2
NodeName=$node NodeAddr=$address CPUs=$(nproc) RealMemory=$(awk '/MemTotal/ {print int($2 / 1100)}' /proc/meminfo)
PartitionName=main Nodes=ALL Default=YES State=UP
CONF
mkdir "$state/controller" "$state/node" "$state/bin"
# Snakemake drops SLURM_CONF from the environment before it calls srun.
printf '#!/bin/sh\nSLURM_CONF="%s" exec "%s" "$@"\n' "$SLURM_CONF" "$(command -v srun)" >"$state/bin/srun"
chmod +x "$state/bin/srun"
PATH=$state/bin:$PATH
mungekey --create --keyfile="$state/munge.key"
munged --foreground --key-file="$state/munge.key" --socket="$state/munge.socket" \
    --pid-file="$state/munge.pid" --seed-file="$state/munge.seed" &>"$state/munged.log" &
daemons+=($!)
sleep 1
slurmctld -D &>"$state/slurmctld.log" &
daemons+=($!)
slurmd -D &>"$state/slurmd.log" &
daemons+=($!)

for _ in $(seq 30); do
    if [ "$(sinfo --noheader --format=%t 2>/dev/null)" = idle ]; then
        "$@"
        exit
    fi
    sleep 1
done
echo "Slurm did not start:" >&2
tail -n 20 "$state"/*.log >&2
exit 1
