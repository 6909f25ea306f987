"""Import the libraries once for a run, and not once for each job.

Importing them takes longer than most jobs' work. So on Linux a run keeps one process that has imported them, and a
job's script hands itself over to a fork of it, with its folder, environment and streams. The script's own process
waits, and ends as the fork does. Wherever that cannot be done, the script simply goes on by itself.
"""

import atexit
import gc
import importlib
import json
import os
import runpy
import select
import signal
import socket
import struct
import subprocess
import sys
import threading
import time
import traceback
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

ADDRESS = "FIRMDYN_PRELOAD"
"""The environment variable that leads jobs to the process. Set to `off`, it keeps the process from starting."""
FIRST = ("snakemake.iocontainers", "snakemake.logging", "pydantic.main", "pandas", "pyarrow.parquet")
LATER = (
    *(
        "firmdyn.panel.stored",
        "firmdyn.core.job_records",
        "firmdyn.runner.locks",
        "pyarrow.dataset",
        "pyarrow.pandas_compat",
    ),
    *("scipy.special", "scipy.linalg", "scipy.ndimage", "scipy.optimize", "scipy.sparse", "numba"),
    *("firmdyn.report.figure", "firmdyn.report.render", "firmdyn.report.context", "jinja2"),
    *("matplotlib.backends.backend_pdf", "matplotlib.backends.backend_agg", "PIL.PngImagePlugin"),
)
"""These are imported while no job is waiting."""
ONE_THREAD = dict.fromkeys(["OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"], "1")
"""A job's threads take whole parts of its work. Those of BLAS would add to them, and round by their number."""
KEEP_MEMORY = {
    "MALLOC_MMAP_THRESHOLD_": str(512 << 20),
    "MALLOC_TRIM_THRESHOLD_": str(1024 << 20),
    "GLIBC_TUNABLES": "glibc.malloc.hugetlb=1",
    "ARROW_DEFAULT_MEMORY_POOL": "system",
}
"""Memory comes in large pages, and a job keeps some that it has freed. Getting it anew costs more than filling it."""

_waited = 0.0


def start() -> None:
    """Start the process. It ends with this one, when the pipe between them closes."""
    if sys.platform != "linux" or os.environ.get(ADDRESS) == "off":
        return
    with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET) as listener:
        listener.bind("")  # a name of the kernel's choice, which leaves no file behind
        listener.listen()
        server = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__name__} import serve; serve({listener.fileno()})"],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            pass_fds=[listener.fileno()],
            env=KEEP_MEMORY | os.environ | ONE_THREAD,
        )
        atexit.register(server.communicate)
        os.environ[ADDRESS] = json.dumps([listener.getsockname().hex(), sys.executable])


def _is_own_user(connection: socket.socket) -> bool:
    credentials = connection.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, struct.calcsize("iII"))
    return bool(struct.unpack("iII", credentials)[1] == os.geteuid())


def hand_over() -> None:
    """Run this script in a fork of the process, and exit with its status. Returns if there is none to take it."""
    with suppress(OSError, ValueError):
        name, python = json.loads(os.environ.pop(ADDRESS, ""))
        if python != sys.executable:  # a conda environment or a container
            return
        with socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET) as connection:
            connection.connect(bytes.fromhex(name))
            if not _is_own_user(connection):
                return
            job = [sys.argv, str(Path.cwd()), dict(os.environ), time.process_time()]
            socket.send_fds(connection, [json.dumps(job).encode()], [0, 1, 2])
            if connection.recv(1):
                status = b""
                with suppress(OSError):
                    status = connection.recv(1)
                os._exit(status[0] if status else 1)


def start_up_seconds() -> float:
    """The processor time that this job has used so far, with that of the process which handed it over."""
    return _waited + time.process_time()


def _take_over(connection: socket.socket) -> int:
    """In the fork: become the script's process, run it, and return its exit status."""
    global _waited
    message, streams, _, _ = socket.recv_fds(connection, 1 << 20, 3)
    sys.argv, folder, environment, _waited = json.loads(message)
    for number, stream in enumerate(streams):
        os.dup2(stream, number)
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    connection.send(b"\1")

    def end_with_script() -> None:
        with suppress(OSError):
            connection.recv(1)
        os._exit(1)

    threading.Thread(target=end_with_script, daemon=True).start()
    try:
        runpy.run_path(sys.argv[0], run_name="__main__")
    except SystemExit as stop:
        return stop.code if isinstance(stop.code, int) else int(stop.code is not None)
    except Exception:
        traceback.print_exc()
        return 1
    return 0


def _fork(connection: socket.socket, listener: socket.socket) -> None:
    if not _is_own_user(connection) or os.fork():
        return
    try:
        listener.close()
        status = _take_over(connection)
        with suppress(OSError):
            sys.stdout.flush()
            sys.stderr.flush()
        connection.send(bytes([status % 256]))
    finally:
        os._exit(0)


def _import(name: str) -> None:
    """Which modules a library has depends on its version. A job that needs a missing one will say so."""
    with suppress(ImportError):
        library = importlib.import_module(name)
        if name == "numba":
            library.njit(lambda: 0)()  # most of numba is imported with its first function


def serve(descriptor: int) -> NoReturn:
    """Fork for each job, and import the next library whenever none is waiting."""
    listener = socket.socket(fileno=descriptor)
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    gc.disable()
    for name in FIRST:
        _import(name)
    later = list(LATER)
    while sys.stdin not in (ready := select.select([sys.stdin, listener], [], [], 0 if later else None)[0]):
        if ready:
            with listener.accept()[0] as connection:
                _fork(connection, listener)
        else:
            _import(later.pop(0))
        with suppress(ChildProcessError):
            while os.waitpid(-1, os.WNOHANG)[0]:
                pass
    # Waiting for the forks adds their time and memory to what the system reports for the run.
    with suppress(ChildProcessError):
        while True:
            os.wait()
    os._exit(0)
