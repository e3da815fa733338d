import os
import shutil
import signal
import socket
from pathlib import Path

import pytest

import symchord
from symchord.batch import analyze_many, cluster
from symchord.symbolic.learned.model import SHIPPED
from tests.support.collection import ROOT_NAMES, Fatal, contents, run, write_song

distributed = pytest.importorskip("distributed")

LOOPBACK = {
    "host": "127.0.0.1",
    "dashboard_address": None,
    "scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0", "allowed_failures": 0},
    "threads_per_worker": 1,
    "silence_logs": 50,
}


@pytest.fixture(scope="module")
def local_cluster(tmp_path_factory):
    """Its workers sit in a folder of their own, so the tests' relative paths mean nothing to them."""
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("workers"))
        running = distributed.LocalCluster(n_workers=2, **LOOPBACK)
    with running:
        yield running


@pytest.fixture
def songs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return [write_song(f"in/{number}.mid", shift) for number, shift in enumerate([*ROOT_NAMES] * 6)]


def test_the_cluster_writes_the_same_files_and_gives_the_same_errors(local_cluster, songs, capsys):
    Path("in/bad.mid").write_bytes(b"\0\1 not music")
    Path("in/chart.txt").write_text("| Dm7 G7 | Cmaj7 |")
    problems = []
    for out, where in {"here": (), "there": ("--scheduler", local_cluster.scheduler_address)}.items():
        status, _, err = run(capsys, "analyze", "in", "--out", out, "--table", f"{out}/all.csv", *where)
        problems.append((status, err[:-1]))
    assert contents("here") == contents("there") and len(contents("here")) == 32
    assert problems[0] == problems[1] and "in/bad.mid" in problems[0][1][0]


def test_a_model_travels_to_the_workers(local_cluster, songs, capsys):
    shutil.copy(SHIPPED, "mine.npz")
    words = ("analyze", songs[1], "--format", "json", "--model", "mine.npz")
    there = run(capsys, *words, "--scheduler", local_cluster.scheduler_address)
    assert there == run(capsys, *words) and there[0] == 0
    Path("mine.npz").write_bytes(b"not a model")
    status, _, [line] = run(capsys, *words, "--scheduler", local_cluster.scheduler_address)
    assert status == 1 and "mine.npz: not a symchord model" in line


def test_workers_keep_the_files_of_options_where_dask_clears_them(local_cluster, songs):
    shutil.copy(SHIPPED, "left.npz")
    [outcome] = analyze_many(songs[0], scheduler=local_cluster.scheduler_address, model="left.npz")
    spaces = [worker["local_directory"] for worker in local_cluster.scheduler_info["workers"].values()]
    assert outcome.analysis and any(any(Path(space).rglob("left.npz")) for space in spaces)


def test_a_song_sheet_in_a_string_is_no_file(local_cluster):
    sheet, missing = analyze_many(["Am F C G", "Am.mid"], scheduler=local_cluster.scheduler_address)
    assert [span.chord.symbol for span in sheet.analysis.chords] == ["Am", "F", "C", "G"]
    assert "Am.mid: No such file" in str(missing.error)


def test_a_worker_lost_half_way_loses_nothing(local_cluster, songs):
    results = []
    for outcome in analyze_many(songs, scheduler=local_cluster.scheduler_address):
        results.append(outcome.analysis)
        if len(results) == len(songs) // 2:
            os.kill(local_cluster.workers[0].pid, signal.SIGKILL)
    assert results == [symchord.analyze(song) for song in songs]


def test_only_the_source_that_kills_workers_fails(local_cluster, songs):
    local_cluster.wait_for_workers(2, timeout=120)  # Dask does not replace one that dies as it starts.
    outcomes = list(
        analyze_many([*songs[:3], Fatal(), *songs[3:6]], scheduler=local_cluster.scheduler_address)
    )
    assert [outcome.analysis is None for outcome in outcomes] == [False] * 3 + [True] + [False] * 3
    assert "fatal.mid: its worker died" in str(outcomes[3].error)


def test_a_scheduler_without_workers_is_one_line(songs, capsys, monkeypatch):
    monkeypatch.setattr(cluster, "FIRST_WORKER_SECONDS", 0.2)
    with distributed.LocalCluster(n_workers=0, **LOOPBACK) as empty:
        status, _, [line] = run(
            capsys, "analyze", "in", "--out", "out", "--scheduler", empty.scheduler_address
        )
    assert status == 1 and "has no workers" in line


def test_a_scheduler_lost_half_way_is_an_error(songs, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 3.0)
    with distributed.LocalCluster(n_workers=1, processes=False, protocol="tcp", **LOOPBACK) as doomed:
        outcomes = analyze_many(songs, scheduler=doomed.scheduler_address)
        next(outcomes)
        doomed.close()
        with pytest.raises(symchord.SymchordError, match="lost the Dask scheduler"):
            list(outcomes)


@pytest.mark.parametrize("listening", [False, True])
def test_an_unreachable_scheduler_is_one_line(songs, capfd, monkeypatch, listening):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        if listening:
            held.listen()
        address = f"tcp://127.0.0.1:{held.getsockname()[1]}"
        result = run(capfd, "analyze", "in", "--out", "out", "--scheduler", address)
    assert result == (1, "", [f"symchord: no Dask scheduler answers at {address}"])
