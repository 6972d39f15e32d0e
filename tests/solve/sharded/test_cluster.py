import os
import signal
import subprocess
import sys
import time

import numpy as np
import pytest

import submax
from driving import wait_until
from sharding import LITTLE, blobs, npy_folder

TABLE, CLUSTERS = blobs()
FLAGS = f"--objective facility-location -k 6 --memory {LITTLE}"


@pytest.fixture
def folder(tmp_path):
    return npy_folder(tmp_path / "shards", TABLE)


@pytest.fixture
def at_opening(scheduler):
    """Have every worker call this with a shard's name before it opens the shard."""

    def patch(action):
        from submax.readers.shards.folder import ShardFile

        opened = ShardFile.__dict__.get("plain", ShardFile.opened)
        ShardFile.plain = opened
        ShardFile.opened = opened if action is None else lambda file: opened(action(file) or file)

    scheduler.wait_for_workers(2, timeout=60)
    yield lambda action: scheduler.run(patch, action)
    scheduler.wait_for_workers(2, timeout=60)
    scheduler.run(patch, None)


def test_the_same_answer_as_on_one_machine(scheduler, folder, solve, tmp_path):
    here = solve(FLAGS, "--assignments", tmp_path / "here.csv", folder)
    there = solve(
        FLAGS, "--assignments", tmp_path / "there.csv", "--scheduler", scheduler.scheduler.address, folder
    )
    for key in "selected", "loss", "loss_bound", "passes":
        assert here[key] == there[key]
    assert there["bytes_sent"] > 0
    assert (tmp_path / "here.csv").read_text() == (tmp_path / "there.csv").read_text()


def test_feature_based_with_quotas_and_a_dask_array(scheduler, tmp_path):
    import dask.array

    folder = npy_folder(tmp_path, np.abs(TABLE))
    for data in submax.read_table(folder), dask.array.from_array(np.abs(TABLE), chunks=(800, -1)):
        objective = submax.FeatureBased(data, memory=LITTLE)
        here, there = (
            submax.maximize(objective, 8, groups=CLUSTERS, per_group=2, client=each)
            for each in (None, scheduler)
        )
        assert (here.selected, here.upper_bound) == (there.selected, there.upper_bound)
        assert there.bytes_sent > 0


def test_a_worker_that_is_killed_in_mid_pass_changes_nothing(scheduler, folder, solve, at_opening, tmp_path):
    fuse = tmp_path / "fuse"
    fuse.write_text("")

    def die_in_the_second_pass(file):
        if file.name.endswith("3.npy"):
            with fuse.open("a") as marks:
                marks.write("x")
            if fuse.read_text() == "xx":
                os.kill(os.getpid(), signal.SIGKILL)

    at_opening(die_in_the_second_pass)
    found, alone = solve(FLAGS, "--scheduler", scheduler.scheduler.address, folder), solve(FLAGS, folder)
    assert fuse.read_text().startswith("xx")
    assert (found["selected"], found["loss_bound"]) == (alone["selected"], alone["loss_bound"])


@pytest.mark.parametrize("memory", [LITTLE, "1G"])
def test_a_shard_that_a_worker_cannot_see_is_named(scheduler, folder, cli, at_opening, memory):
    at_opening(lambda file: file._replace(path=file.path + ".gone") if file.name.endswith("2.npy") else None)
    refused = cli(
        "solve", FLAGS, "--memory", memory, "--scheduler", scheduler.scheduler.address, folder, status=1
    )
    assert "2.npy: the shard cannot be opened" in refused.stderr


def test_ctrl_c_leaves_nothing_on_the_cluster(scheduler, folder, at_opening, tmp_path):
    mark = tmp_path / "mark"

    def leftovers(dask_scheduler):
        plugins = [*dask_scheduler.plugins, *dask_scheduler.worker_plugins]
        return [*map(str, dask_scheduler.tasks), *(name for name in plugins if "submax" in name)]

    def dawdle(file):
        from submax.support.ticks import tick

        mark.touch()
        for _ in range(1200):
            time.sleep(0.05)
            tick()

    at_opening(dawdle)
    command = [
        sys.executable,
        "-m",
        "submax",
        "solve",
        *FLAGS.split(),
        "--scheduler",
        scheduler.scheduler.address,
    ]
    run = subprocess.Popen([*command, folder], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
    wait_until(mark.exists)
    run.send_signal(signal.SIGINT)
    _, errors = run.communicate(timeout=30)
    assert (run.returncode, "Traceback" in errors) == (130, False)
    wait_until(lambda: scheduler.run_on_scheduler(leftovers) == [])
    wait_until(lambda: not any(scheduler.run(lambda dask_worker: len(dask_worker.state.tasks)).values()))
