"""Real worker processes, killed and interrupted. Every wait has a limit, but none is a test of speed."""

import os
import signal
import subprocess
import sys
import time
from unittest.mock import Mock

import psutil
import pytest

from optim.processes import parcels
from optim.processes.parcels import Errand, Parcel
from optim.processes.workers import LocalWorkers, Lost
from sim.api.simulating import simulate
from sim.study.cluster import cluster_workers
from sim.study.result import load_study
from tests import known
from tests.optim.whole_life.coaster import coaster

CASE = known.folder("basic-2")
STUDY = {"years": 3, "replications": 4, "gap": 0.005, "progress": False}
POLICIES = ["3,2 training=1", "accidents:idle"]
ACCIDENTS = '''
import os, signal, time
from pathlib import Path

def idle(state, terms):
    """Decides nothing. The one worker that finds an accident's file takes it, and has that accident."""
    accidents = dict(die=lambda: os.kill(os.getpid(), signal.SIGKILL), hang=lambda: time.sleep(600))
    for name, accident in accidents.items():
        file = Path({folder!r}, name)
        try:
            file.rename(file.with_suffix(".taken"))
        except FileNotFoundError:
            continue
        accident()
'''

pytestmark = pytest.mark.skipif(os.name != "posix", reason="Uses POSIX signals.")


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """The working folder, with the module of the user's policy."""
    folder = tmp_path_factory.mktemp("home")
    (folder / "accidents.py").write_text(ACCIDENTS.format(folder=str(folder)))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("sim.report.study.page.study_page", Mock())  # It has tests of its own.
        patch.chdir(folder)
        yield folder


@pytest.fixture(scope="module")
def straight(home):
    return values(simulate(CASE, POLICIES, jobs=1, **STUDY))


def values(result):
    assert result.failures.error.tolist() == []
    return result.results.set_index(["policy", "replication"]).value.to_dict()


def wait_until(condition):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_two_jobs_stopped_by_ctrl_c_leave_no_process_and_resume_to_the_values_of_one(
    home, straight, tmp_path
):
    (home / "hang").touch()
    flags = f"--years 3 --replications 4 --gap 0.005 --jobs 2 --policy {POLICIES[1]}".split()
    command = [
        sys.executable,
        "-m",
        "sim.replicate",
        "--case",
        CASE,
        "--tree",
        POLICIES[0],
        "--out",
        tmp_path,
    ]
    environment = os.environ | {"PYTHONPATH": str(known.ROOT)}
    run = subprocess.Popen(
        [*command, *flags],
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        env=environment,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # A background shell ignores it.
    )
    try:
        wait_until(lambda: len(list(tmp_path.glob("replications/*/[0-9]*"))) >= 3 or run.poll() is not None)
        workers = psutil.Process(run.pid).children(recursive=True)
        os.killpg(run.pid, signal.SIGINT)  # As a terminal does.
        messages = run.communicate(timeout=60)[1]
    finally:
        run.kill()
    assert run.returncode == 130
    assert "The same command resumes" in messages
    assert "Traceback" not in messages and "Warning" not in messages
    assert len(workers) >= 2
    wait_until(lambda: all(map(is_gone, workers)))
    assert 1 <= load_study(tmp_path).missing <= 5
    assert values(simulate(CASE, POLICIES, jobs=1, out=tmp_path, **STUDY)) == straight


def test_two_jobs_train_the_same_policy_as_one():
    studies = (simulate(coaster(), ["trained", "bound"], jobs=jobs, **STUDY) for jobs in (1, 2))
    one, two = (study.results[["value", "adjusted_value"]].to_numpy().tolist() for study in studies)
    assert one == two and len(one) == 8


def check_parcels(workers):
    """A worker counts its errands in the parcel that it has open, and the fifth makes it forget that."""

    def tally(errand):
        errand.parcel.content.append(errand.detail)
        if len(errand.parcel.content) == 5:
            parcels._open.clear()
        return len(errand.parcel.content)

    parcel = Parcel([])
    answers = {e.detail: seen for e, seen in workers.map(tally, (Errand(parcel, n) for n in range(16)))}
    assert sorted(answers) == list(range(16))
    assert max(answers.values()) == 5 and parcel.content == []


def test_a_worker_opens_a_parcel_once_and_is_sent_it_again_if_it_forgets():
    check_parcels(LocalWorkers(2, print))


def test_a_task_that_an_answer_leads_to_starts_beside_one_that_still_runs(tmp_path):
    def meet(name):
        (tmp_path / name).touch()
        deadline = time.monotonic() + 90
        while name == "long" and not (tmp_path / "second").exists() and time.monotonic() < deadline:
            time.sleep(0.01)
        return (tmp_path / "second").exists()

    class Agenda(list):
        def __iter__(self):
            return self

        def __next__(self):
            if not self:
                raise StopIteration
            return self.pop()

    agenda, answers = Agenda(["first", "long"]), {}
    for name, answer in LocalWorkers(2, print).map(meet, agenda):
        answers[name] = answer
        if name == "first":
            agenda.append("second")
    assert answers == {"first": False, "second": True, "long": True}


def test_a_dead_worker_costs_no_task_but_the_one_that_always_kills(tmp_path):
    def square(number):
        if number == 2 or (number == 5 and not (tmp_path / "died at 5").exists()):
            (tmp_path / f"died at {number}").touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return number**2

    notices = []
    answers = dict(LocalWorkers(2, notices.append).map(square, iter(range(7))))
    assert isinstance(answers.pop(2), Lost)
    assert answers == {number: number**2 for number in (0, 1, 3, 4, 5, 6)}
    assert "A worker died" in notices[0]


def test_a_cluster_that_loses_a_worker_resumes_to_the_same_values(home, straight, tmp_path):
    distributed = pytest.importorskip("distributed")
    simulate(CASE, POLICIES, jobs=1, out=tmp_path / "out", **STUDY | {"replications": 1})
    (home / "die").touch()
    loopback = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "scheduler_kwargs": {"dashboard": False},
    }
    with distributed.LocalCluster(n_workers=0, silence_logs=50, **loopback) as cluster:
        command = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address]
        command += ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        command += ["--no-nanny", "--nthreads", "1", "--local-directory", tmp_path]
        # The workers start in another folder, so the user's module must travel with the tasks.
        environment = os.environ | {"PYTHONPATH": str(known.ROOT)}
        workers = [
            subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL, env=environment)
            for _ in range(2)
        ]
        try:
            wait_until(lambda: len(cluster.scheduler.workers) == 2)
            result = simulate(
                CASE, POLICIES, scheduler=cluster.scheduler_address, out=tmp_path / "out", **STUDY
            )
            trained = simulate(coaster(), "trained", scheduler=cluster.scheduler_address, **STUDY)
            with cluster_workers(cluster.scheduler_address, print) as survivors:
                check_parcels(survivors)
            assert {worker.poll() for worker in workers} == {None, -signal.SIGKILL}
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()
    assert values(result) == straight
    assert values(trained) == values(simulate(coaster(), "trained", jobs=1, **STUDY))
