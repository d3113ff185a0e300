"""Pickles, threads, signals, Dask and the command line."""

import _thread
import pickle
import signal
import subprocess
import sys
import threading
import time
from fractions import Fraction
from pathlib import Path

import pytest
from distributed import Client, LocalCluster

import exactq


def test_results_and_errors_pickle():
    queue = exactq.solve("mmc", c=1, lam=Fraction(1, 10**50), max_jobs=200)
    copy = pickle.loads(pickle.dumps(queue))
    assert copy == queue and copy["tail_199"] == queue["p_drop"]
    assert (
        pickle.loads(pickle.dumps(queue.distribution()[:2])) == queue.distribution()[:2]
    )
    with pytest.raises(exactq.UnstableError) as raised:
        exactq.solve("mmc", c=1, lam=1)
    assert repr(pickle.loads(pickle.dumps(raised.value))) == repr(raised.value)


def test_a_copy_refuses_a_file_that_has_changed(tmp_path):
    path = tmp_path / "chain.csv"
    path.write_text("-1,1\n1,-1")
    stored = pickle.dumps(exactq.solve(path))
    assert pickle.loads(stored)["state:0"] == 0.5
    path.write_text("-1,1\n5,-5")
    with pytest.raises(exactq.InputError, match="changed"):
        pickle.loads(stored)["state:0"]


def test_ctrl_c_from_another_thread_ends_the_work():
    # A shell's background job starts with Ctrl-C ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    # The timer can fire only while the solver has released the GIL.
    threading.Timer(0.5, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        exactq.solve("reservation", n=20, k=10, t=3, lam=1.9, digits=5000)
    for _ in range(300):
        before = time.process_time()
        time.sleep(0.2)
        if time.process_time() - before < 0.005:
            break
    else:
        pytest.fail("the abandoned work is still running")
    assert exactq.solve("mmc", c=1, lam=0.5)["mean_jobs"] == 1


def test_the_example_runs_on_a_local_cluster(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "examples")
    import dask_grid

    settings = {"n_workers": 2, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(**settings) as cluster, Client(cluster) as client:
        failures = dask_grid.failures(client, (10, 200))
    assert {servers for servers, _ in failures} == {200}


def test_the_command_line_is_installed():
    command = [
        Path(sys.executable).with_name("exactq"),
        "solve",
        "bos",
        "--r",
        "2",
        "--lambda",
    ]
    stable, unstable = (
        subprocess.run([*command, rate], capture_output=True, text=True, check=False)
        for rate in "12"
    )
    assert "4611/2599" in stable.stdout and (
        stable.returncode,
        unstable.returncode,
    ) == (0, 2)
