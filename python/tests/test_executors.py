"""Surveys on executors, also when their workers die."""

import multiprocessing
import os
import shutil
import signal
import time
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor

import pytest
from distributed import Client, LocalCluster
from support import CORPUS, HANG_SECONDS, ONE_SPIKE

import unfire

FOLDERS = [CORPUS / "classes", CORPUS / "paper"]
pytestmark = pytest.mark.filterwarnings("ignore::unfire.UnfireWarning")


def die_on(deadly, function, task, *arguments):
    """`deadly` has a folder for each net. The worker dies once for each file in it, or always if it is None."""
    for name, lives in deadly.items():
        if name in task and (lives is None or os.listdir(lives)):
            if lives is not None:
                os.remove(os.path.join(lives, os.listdir(lives)[0]))
            os.kill(os.getpid(), signal.SIGKILL)
    return function(task, *arguments)


class Deadly(Executor):
    def __init__(self, executor, deadly):
        self.executor, self.deadly = executor, deadly

    def submit(self, function, *arguments):
        return self.executor.submit(die_on, self.deadly, function, *arguments)


@pytest.fixture
def client():
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster,
        Client(cluster) as client,
    ):
        yield client


def test_the_rows_and_certificates_are_those_of_one_process(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(CORPUS / "classes", "nets")
    shutil.copy(ONE_SPIKE, "nets/set-1.net")
    shutil.make_archive("nets/more", "gztar", CORPUS / "families", ".")
    (tmp_path / "nets/formulas.xml").write_text("<property-set/>")
    (tmp_path / "nets/gone.apt").symlink_to("nowhere")
    options = {"actions": True, "properties": True, "certificates": "proofs"}
    expected = list(unfire.survey("nets", **options))
    written = {path: path.read_bytes() for path in tmp_path.rglob("*.json")}
    shutil.rmtree("proofs")
    with ThreadPoolExecutor(3) as executor:
        assert list(unfire.survey("nets", executor=executor, in_flight=4, **options)) == expected
        with pytest.raises(unfire.InvalidError, match="duplicates"):
            next(unfire.survey("nets", executor=executor, duplicates=True))
        with pytest.raises(unfire.InvalidError, match="in_flight"):
            next(unfire.survey("nets", executor=executor, in_flight=0))
    assert {path: path.read_bytes() for path in tmp_path.rglob("*.json")} == written
    assert "error" in {row["class"] for row in expected}


def test_only_so_many_are_handed_out():
    submitted = []

    class Counting(ThreadPoolExecutor):
        def submit(self, *arguments):
            submitted.append(arguments)
            return super().submit(*arguments)

    with Counting(2) as executor:
        ahead = [len(submitted) - done for done, _ in enumerate(unfire.survey(FOLDERS, executor=executor, in_flight=3))]
    assert max(ahead) == 3


def test_a_pool_of_processes_outlives_the_death_of_a_worker():
    expected = list(unfire.survey(FOLDERS))
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as executor:
        rows = unfire.survey(FOLDERS, executor=executor, in_flight=3)
        first = next(rows)
        os.kill(multiprocessing.active_children()[0].pid, signal.SIGKILL)
        deadline = time.monotonic() + HANG_SECONDS
        while multiprocessing.active_children() and time.monotonic() < deadline:
            time.sleep(0.01)
        assert [first, *rows] == expected


def test_on_dask_a_death_is_a_retry_or_the_error_of_that_net(client, tmp_path):
    (tmp_path / "life").touch()
    executor = Deadly(client.get_executor(), {"mixed-1.apt": str(tmp_path), "one-spike.apt": None})
    rows, expected = list(unfire.survey(FOLDERS, executor=executor, in_flight=4)), list(unfire.survey(FOLDERS))
    assert not os.listdir(tmp_path)
    [(lost, own)] = [(row, own) for row, own in zip(rows, expected, strict=True) if row != own]
    assert (lost["file"], own["class"], lost["class"]) == (str(ONE_SPIKE), "set", "error")
    assert "KilledWorker" in lost["reason"]
    assert list(unfire.survey(FOLDERS, executor=client.get_executor())) == expected
