"""The clusters here are started by the tests themselves, on the loopback interface."""

import multiprocessing
import os
import signal
import socket
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor

import pytest

import railkernel.dependability as dp
from railkernel import Undecided
from railkernel.dependability.simulation import workers
from tests.dependability.nets import machines, refusal

NET, QUESTION = machines(3), dp.Steady("down")


def studies(**where):
    return (
        dp.simulate(NET, QUESTION, precision=0.02, **where),
        dp.simulate(NET, dp.Reach("up = 0", 0.01), method="rare", **where),
        dp.sweep(
            NET, QUESTION, {"failure": [0.1, 0.2]}, method="simulate", precision=0.05, **where
        ),
        dp.sweep(NET, QUESTION, {"count": [1, 2]}, **where),
    )


@pytest.fixture(scope="module")
def cluster():
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as started:
        yield started


def test_any_executor_gives_the_same_answers():
    expected = studies(threads=1)
    assert expected[2][0].answer == dp.simulate(NET, QUESTION, precision=0.05)
    with ThreadPoolExecutor(3) as threads:
        assert studies(executor=threads) == expected
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as processes:
        assert studies(executor=processes) == expected


def test_a_cluster_gives_the_same_answers(cluster, cli):
    assert studies(executor=cluster.scheduler_address) == studies(threads=1)
    arguments = "hazard", "--lambda-s", 1e-5, "--lambda-v", 1, "--method", "simulate", "--json"
    arguments += "--max-events", 1e6
    assert cli(*arguments, "--cluster", cluster.scheduler_address).json() == cli(*arguments).json()


def test_a_cluster_that_loses_a_worker_gives_the_same_answer(cluster):
    options = {"horizon": 1e5, "precision": 0, "max_events": 1.2e7}
    victim, killed = cluster.workers[0], []

    def kill_a_busy_worker(_events):
        state = cluster.scheduler.workers.get(victim.worker_address)
        if not killed and state and len(state.processing) > 1:
            killed.append(victim.worker_address)
            os.kill(victim.pid, signal.SIGKILL)

    answer = dp.simulate(
        NET, QUESTION, executor=cluster.scheduler_address, progress=kill_a_busy_worker, **options
    )
    assert killed and killed[0] not in cluster.scheduler.workers
    assert answer == dp.simulate(NET, QUESTION, **options)


def test_a_job_that_dask_gives_up_is_undecided():
    distributed = pytest.importorskip("distributed")

    class Losing(ThreadPoolExecutor):
        def submit(self, *_):
            lost = Future()
            lost.set_exception(distributed.KilledWorker("job", None, 0))
            return lost

    with Losing() as executor, pytest.raises(Undecided, match="workers were lost"):
        dp.simulate(NET, QUESTION, executor=executor)


def test_a_workers_refusal_reaches_the_caller(cluster):
    net = machines()
    net.immediate("flood", gives={"down": 2**30}, tests="down")
    with pytest.raises(Undecided, match="place down would hold"):
        dp.simulate(net, dp.Reach("up > 1", 1e3), executor=cluster.scheduler_address)


def test_a_scheduler_that_does_not_answer_is_named(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(workers, "CONNECTING_S", 0.3)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        code, text = refusal(lambda: dp.simulate(NET, QUESTION, executor=address))
    assert code == "cluster"
    assert address in text
