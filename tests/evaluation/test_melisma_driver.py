"""The programs here are stand-ins that keep to Melisma's formats; they are not Melisma."""

import os
import select

import pytest

from symchord import InputError, OptionError
from symchord.evaluation import compare, melisma_driver
from symchord.evaluation.melisma_driver import find_melisma, run_melisma
from tests.support.labelled import HARMONY, METER, stand_in_melisma, write_cadence, write_program

pytestmark = pytest.mark.skipif(os.name != "posix", reason="the stand-ins are scripts with a #! line")
NOTE = "Note 500 1500 55\n"


def test_compare_runs_it_undoes_the_shift_and_keeps_the_output(tmp_path):
    write_cadence(tmp_path / "set", "song", lead_in=3)
    programs = stand_in_melisma(tmp_path / "my programs; $(no shell)")
    result = compare(tmp_path / "set", methods=f"melisma:programs={programs},keep={tmp_path / 'kept'}")
    assert result.total() == 100 and result.measures == ("root", "rocher_root")
    assert (tmp_path / "kept" / "song.melisma").read_text().splitlines()[1] == "Chord 0 2000 2"
    assert compare(tmp_path / "set", methods=[], melisma=tmp_path / "kept").total(system="melisma") == 100


def test_a_piece_without_chords_is_counted_and_the_rest_go_on(tmp_path):
    write_cadence(tmp_path / "set", "early")
    write_cadence(tmp_path / "set", "late", lead_in=3)
    picky = "if open(sys.argv[-1]).read().startswith('Note 0 '): sys.exit()" + METER
    programs = stand_in_melisma(tmp_path / "bin", meter=picky)
    result = compare(tmp_path / "set", methods={"theirs": {"method": "melisma", "programs": programs}})
    assert result.by_piece() == {"early": 0, "late": 100}
    assert result.problems == (("theirs", "early", "failed", "Melisma gave no chords"),)


def test_a_piece_that_kills_its_worker_is_counted_and_leaves_nothing(tmp_path, monkeypatch):
    (scratch := tmp_path / "tmp").mkdir()
    monkeypatch.setenv("TMPDIR", str(scratch))
    monkeypatch.setattr("tempfile.tempdir", None)
    write_cadence(tmp_path / "set", "song")
    fatal = f"if os.getppid() != {os.getpid()}: os.kill(os.getppid(), 9)"
    methods = {"theirs": {"method": "melisma", "programs": stand_in_melisma(tmp_path / "bin", meter=fatal)}}
    result = compare(tmp_path / "set", methods=methods, estimates={"labels": tmp_path / "set"}, jobs=2)
    assert "worker died" in result.problems[0].reason
    assert [result.total(system=name) for name in result.systems] == [0, 100]
    assert list(scratch.iterdir()) == []


def test_the_time_limit_ends_the_program_and_its_children(tmp_path):
    os.mkfifo(tmp_path / "alive")
    alive = os.open(tmp_path / "alive", os.O_RDONLY | os.O_NONBLOCK)
    stuck = f"pipe = open({str(tmp_path / 'alive')!r}, 'wb', 0)\n"
    stuck += "if not os.fork(): pipe.write(b'!')\ntime.sleep(60)"
    melisma = find_melisma(programs=stand_in_melisma(tmp_path, meter=stuck), time_limit=2)
    with pytest.raises(InputError, match="meter passed the time limit of 2 s"):
        run_melisma(melisma, NOTE)
    assert os.read(alive, 1) == b"!"
    # The pipe reaches its end only when both processes that hold it are gone.
    assert select.select([alive], [], [], 20)[0] and os.read(alive, 1) == b""
    os.close(alive)


def test_endless_output_is_cut_off(tmp_path, monkeypatch):
    monkeypatch.setattr(melisma_driver, "MAX_BYTES", 2**20)
    endless = "while True: print('x' * 100_000); time.sleep(0.01)"
    with pytest.raises(InputError, match="harmony printed more than 1 MiB"):
        run_melisma(find_melisma(programs=stand_in_melisma(tmp_path, harmony=endless)), NOTE)


def test_its_own_layout_brings_its_parameters_and_a_stray_file_is_not_read(tmp_path, monkeypatch):
    telling = "print('%', sys.argv[1:], os.path.exists('parameters'))" + HARMONY
    write_program(tmp_path / "meter" / "meter", METER)
    write_program(tmp_path / "harmony" / "harmony", telling)
    shipped = tmp_path / "harmony" / "parameters"
    for file in (shipped, tmp_path / "parameters"):
        file.write_text("verbosity = 0\n")
    monkeypatch.chdir(tmp_path)
    output = run_melisma(find_melisma(programs="."), NOTE)
    assert output.startswith(f"% {['-p', str(shipped)]} False") and "Chord 0 1000 3" in output
    assert find_melisma(programs=".", meter_parameters="parameters").meter[2] == str(tmp_path / "parameters")


def test_programs_are_found_on_the_path(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(OptionError, match="meter is not on the PATH"):
        find_melisma()
    stand_in_melisma(tmp_path)
    assert find_melisma().harmony == (str(tmp_path / "harmony"),)
    with pytest.raises(OptionError, match="time_limit"):
        find_melisma(time_limit=0)
    with pytest.raises(OptionError, match="no such parameter file"):
        find_melisma(meter_parameters=tmp_path / "absent")
