import json
import os
import signal
import subprocess
import sys
import time

import psutil
import pytest

from firmdyn.runner.preload import ADDRESS

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux preloads")

RUN = f"""
import os, sys
from firmdyn import preload
preload.start()
print(os.environ["{ADDRESS}"], flush=True)
sys.stdin.read()
"""
SCRIPT = """
import os, sys, time
import firmdyn.runner.jobs
print("pandas" in sys.modules, os.getcwd(), os.environ["WORD"], os.getpid(), flush=True)
{}
"""


def start_run():
    environment = {key: value for key, value in os.environ.items() if key != ADDRESS}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    return subprocess.Popen([sys.executable, "-c", RUN], env=environment, text=True, **pipes)


@pytest.fixture(scope="module")
def address():
    with start_run() as run:
        yield run.stdout.readline().strip()


def start_job(folder, address, ending):
    (folder / "script.py").write_text(SCRIPT.format(ending))
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    environment = {**os.environ, ADDRESS: address, "WORD": "été"}
    return subprocess.Popen([sys.executable, "script.py"], cwd=folder, env=environment, text=True, **pipes)


def has_ended(number):
    for _ in range(200):
        try:
            if psutil.Process(number).status() == psutil.STATUS_ZOMBIE:
                return True
        except psutil.NoSuchProcess:
            return True
        time.sleep(0.05)
    return False


@pytest.mark.parametrize(
    ("ending", "status", "said"),
    [("", 0, ""), ("sys.exit(2)", 2, ""), ("1 / 0", 1, "ZeroDivisionError"), ("os.kill(os.getpid(), 9)", 1, "")],
)
def test_a_job_runs_once_in_the_fork_with_its_own_surroundings_and_status(address, tmp_path, ending, status, said):
    with start_job(tmp_path, address, ending) as job:
        out, errors = job.communicate()
    assert out.split()[:-1] == ["True", str(tmp_path), "été"]
    assert job.returncode == status
    assert said in errors


def test_the_fork_ends_when_its_job_is_killed(address, tmp_path):
    with start_job(tmp_path, address, "time.sleep(60)") as job:
        fork = int(job.stdout.readline().split()[-1])
        assert fork != job.pid
        job.kill()
    assert has_ended(fork)


def test_a_job_in_another_environment_runs_by_itself(address, tmp_path):
    with start_job(tmp_path, json.dumps([json.loads(address)[0], "/another/python"]), "") as job:
        assert job.communicate()[0].split() == ["False", str(tmp_path), "été", str(job.pid)]


def test_the_process_ends_with_a_killed_run_and_a_later_job_runs_by_itself(tmp_path):
    with start_run() as run:
        address, (server,) = run.stdout.readline().strip(), psutil.Process(run.pid).children()
        run.send_signal(signal.SIGKILL)
    assert has_ended(server.pid)
    with start_job(tmp_path, address, "") as job:
        assert job.communicate()[0].split()[0] == "False"
    assert job.returncode == 0
