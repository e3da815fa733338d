import os
import subprocess
import sys

import pytest

import symchord
from symchord._threads import limit_threads
from symchord.cli import analyze
from symchord.cli.main import COMMANDS
from tests.support.collection import command, run, run_process, write_song


def test_version(capsys):
    assert run(capsys, "--version") == (0, f"symchord {symchord.__version__}\n", [])


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_is_listed_and_has_help(capsys, name):
    assert f"\n  {name} " in run(capsys, "--help")[1]
    status, out, err = run(capsys, name, "--help")
    assert (status, err) == (0, [])
    assert out.startswith(f"usage: symchord {name}")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ([], "a command is needed"),
        (["analise"], "'analise' is not a command"),
        (["--nope"], "'--nope' is not a command"),
        *(([name], "arguments are required") for name in COMMANDS),
    ],
)
def test_wrong_usage_is_one_line(capsys, words, cause):
    status, out, [line] = run(capsys, *words)
    assert (status, out) == (2, "") and cause in line


def test_a_file_in_place_of_a_command_gets_a_hint(capsys, tmp_path):
    song = write_song(tmp_path / "a.mid")
    assert f"symchord analyze {song}" in run(capsys, song)[2][0]


def failing_with(monkeypatch, error):
    def fail(args):
        raise error

    monkeypatch.setattr(analyze, "run", fail)
    monkeypatch.delenv("SYMCHORD_DEBUG", raising=False)


@pytest.mark.parametrize(
    ("error", "status", "words"),
    [
        (ZeroDivisionError("two\nlines"), 1, "unexpected ZeroDivisionError: two lines"),
        (symchord.InputError("\x1b[2Jx.mid: bad"), 1, r"\x1b[2Jx.mid: bad"),
        (MemoryError(), 1, "out of memory"),
        (KeyboardInterrupt(), 130, "interrupted"),
    ],
)
def test_any_failure_is_one_line(capsys, monkeypatch, error, status, words):
    failing_with(monkeypatch, error)
    got, _, [line] = run(capsys, "analyse", "x.mid")
    assert got == status
    assert words in line


def test_the_debug_switch_lets_the_traceback_through(capsys, monkeypatch):
    failing_with(monkeypatch, ZeroDivisionError())
    monkeypatch.setenv("SYMCHORD_DEBUG", "1")
    with pytest.raises(ZeroDivisionError):
        run(capsys, "analyze", "x.mid")


def test_a_users_thread_count_is_respected():
    chosen = {"OMP_NUM_THREADS": "4"}
    limit_threads(chosen)
    assert chosen == {"OMP_NUM_THREADS": "4"}


def test_one_file_loads_nothing_heavy_and_uses_one_thread(tmp_path):
    script = """
import sys
from symchord.cli.main import main
assert main(sys.argv[1:]) == 0
heavy = "multiprocessing concurrent tqdm dask music21 networkx matplotlib scipy torch mido symchord.batch"
assert not (loaded := set(heavy.split()) & set(sys.modules)), loaded
import threadpoolctl
assert {pool["num_threads"] for pool in threadpoolctl.threadpool_info()} <= {1}
"""
    env = {name: value for name, value in os.environ.items() if not name.endswith("_THREADS")}
    words = [sys.executable, "-c", script, "analyze", write_song(tmp_path / "a.mid")]
    done = subprocess.run(words, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_a_reader_that_leaves_early_causes_no_complaint(tmp_path):
    words = command("analyze", write_song(tmp_path / "a.mid"))
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert process.stderr.read() == b""
    assert process.returncode == 0


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no /dev/full")
def test_full_standard_output_is_one_line(tmp_path):
    with open("/dev/full", "w") as full:
        done = run_process("analyze", write_song(tmp_path / "a.mid"), stdout=full)
    assert (done.returncode, done.stderr) == (1, b"symchord: No space left on device\n")


def test_an_ascii_terminal_gets_ascii_and_programs_get_utf8(tmp_path):
    song = write_song(tmp_path / "茉莉 花.mid", title="Café 茉莉")
    env = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0", "PYTHONIOENCODING": "ascii"}
    chart = run_process("analyze", song, env=env)
    assert chart.stdout.decode("ascii").startswith("Cafe ??\n")
    stored = run_process("analyze", song, "--format", "json", env=env)
    assert symchord.load_analysis(stored.stdout).title == "Café 茉莉"
