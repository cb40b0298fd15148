import os
import signal

import pandas as pd
import psutil
import pytest

import focuss_core as fc
from focuss_core.papers import catalogue, store
from focuss_ui.cli.launcher import main

distributed = pytest.importorskip("distributed", reason="The `cluster` extra is not installed")
pytestmark = pytest.mark.xdist_group("cluster")


@pytest.fixture(scope="module")
def client():
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            scheduler_port=0,
            dashboard_address="127.0.0.1:0",
            worker_dashboard_address="127.0.0.1:0",
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        yield client


def test_the_command_stores_the_same_results_from_a_scheduler(client, tmp_path):
    key = next(catalogue.AFFINE_SCALING.experiments()).key
    command = ["reproduce", "--quick", "--only", key, "--output"]
    main([*command, str(tmp_path / "here")])
    with distributed.get_task_stream(client) as tasks:
        main([*command, str(tmp_path / "there"), "--scheduler", client.scheduler.address])
    assert tasks.data
    assert store.load(key, tmp_path / "there").outcome == store.load(key, tmp_path / "here").outcome


def test_the_cluster_listens_only_on_loopback(client):
    processes = map(psutil.Process, [os.getpid(), *client.run(os.getpid).values()])
    sockets = [socket for process in processes for socket in process.net_connections()]
    assert {socket.laddr.ip for socket in sockets if socket.status == "LISTEN"} == {"127.0.0.1"}


def test_a_worker_that_dies_midway_changes_nothing(client):
    workers = list(client.run(os.getpid).values())
    assert len(workers) == 2

    def end_a_worker(progress):
        if len(workers) == 2:
            assert progress.fraction < 1
            os.kill(workers.pop(), signal.SIGKILL)

    settings = {"m": 20, "n": 30, "sparsities": [4, 7, 9], "p_values": [0, 0.8], "trials": 300, "seed": 1}
    table = fc.recovery_rates(**settings, executor=client.get_executor(pure=False), on_progress=end_a_worker)
    assert len(workers) == 1
    pd.testing.assert_frame_equal(table, fc.recovery_rates(**settings))
