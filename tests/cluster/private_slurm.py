"""A one-node Slurm cluster on loopback, with its own key, ports and folders. Needs slurm-wlm and munge."""

import getpass
import os
import shlex
import shutil
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager

SEARCH = os.environ["PATH"] + ":/usr/sbin"
CLIENTS = ("sbatch", "srun", "squeue", "scancel", "sinfo", "scontrol", "sacct", "sacctmgr", "sshare")
CONF = """\
ClusterName=private
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
SlurmUser={user}
SlurmdUser={user}
AuthInfo=socket={folder}/munge.socket
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0
SlurmdParameters=config_overrides
MinJobAge=43200
NodeName={host} NodeAddr=127.0.0.1 CPUs={cores} RealMemory=16000
PartitionName=main Nodes=ALL Default=YES State=UP
"""


def program(name):
    return shutil.which(name, path=SEARCH) or sys.exit(f"{name} is missing: apt-get install slurm-wlm munge")


def free_ports(count):
    with ExitStack() as stack:
        return [stack.enter_context(socket.create_server(("127.0.0.1", 0))).getsockname()[1] for _ in range(count)]


def wait_for(condition, what):
    for _ in range(300):
        if condition():
            return
        time.sleep(0.2)
    raise TimeoutError(f"waited a minute for {what}")


@contextmanager
def daemon(folder, name, *words):
    with (folder / f"{name}.log").open("w") as log:
        process = subprocess.Popen([program(name), *map(str, words)], stdout=log, stderr=log)
        try:
            yield
        except TimeoutError:
            print(f"{name}:", (folder / f"{name}.log").read_text()[-2000:], file=sys.stderr)
            raise
        finally:
            process.terminate()
            try:
                process.wait(20)
            except subprocess.TimeoutExpired:
                process.kill()


@contextmanager
def private_slurm(folder):
    """Yield an environment in which Slurm's commands reach the cluster."""
    for name in ("state", "spool", "bin"):
        (folder / name).mkdir(parents=True)
    conf, key, host = folder / "slurm.conf", folder / "munge.key", socket.gethostname().split(".")[0]
    if not socket.gethostbyname(socket.gethostname()).startswith("127."):
        sys.exit(f"Slurm listens on the address of {host}, which is not loopback here. Name it so in /etc/hosts.")
    conf.write_text(
        CONF.format(host=host, ports=free_ports(2), user=getpass.getuser(), folder=folder, cores=os.cpu_count())
    )
    key.touch(0o600)
    key.write_bytes(os.urandom(128))
    # SLURM_CONF does not reach the srun inside a job, so each command is wrapped.
    for name in CLIENTS:
        wrapper = folder / "bin" / name
        wrapper.write_text(f'#!/bin/sh\nSLURM_CONF={shlex.quote(str(conf))} exec {program(name)} "$@"\n')
        wrapper.chmod(0o755)
    environment = {**os.environ, "PATH": f"{folder / 'bin'}:{os.environ['PATH']}"}

    def ask(*words):
        return subprocess.run(words, env=environment, capture_output=True, text=True).stdout.strip()

    files = [
        f"--{name}={folder}/munge.{end}"
        for name, end in (("socket", "socket"), ("pid-file", "pid"), ("seed-file", "seed"))
    ]
    with daemon(folder, "munged", "--foreground", "--force", f"--key-file={key}", *files):
        wait_for((folder / "munge.socket").exists, "munged")
        with daemon(folder, "slurmctld", "-D", "-f", conf), daemon(folder, "slurmd", "-D", "-f", conf, "-N", host):
            wait_for(lambda: ask("sinfo", "-h", "-o", "%t") == "idle", "the node")
            try:
                yield environment
            finally:
                ask("scancel", "--partition", "main")
                wait_for(lambda: not ask("squeue", "-h"), "the jobs to end")
