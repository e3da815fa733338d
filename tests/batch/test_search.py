import os

import pytest

import symchord
from symchord.batch import find_music
from symchord.writers import FORMATS
from tests.support.collection import write_song


def found(folder):
    return [path.relative_to(folder).as_posix() for path in find_music(folder)]


def test_every_kind_of_music_is_found_in_any_case(tmp_path):
    suffixes = "MID midi Kar rmi MGU sgu MG1 mxl musicxml krn abc notes WAV mp3"
    names = [f"{number:02}.{suffix}" for number, suffix in enumerate(suffixes.split())]
    for name in names:
        (tmp_path / name).touch()
    assert found(tmp_path) == names


def test_vague_suffixes_are_told_by_content(tmp_path):
    write_song(tmp_path / "bare")
    texts = {
        "chart.txt": "| Dm7 G7 | Cmaj7 |\n",
        "list.txt": "Note 0 500 60\nNote 500 1000 64\n",
        "score.xml": '<?xml version="1.0"?><score-partwise version="4.0"></score-partwise>',
        "settings.xml": '<?xml version="1.0"?><settings/>',
        "labels.txt": "0.0 2.0 C:maj\n2.0 4.0 G:maj\n",
        "melisma.txt": "Note 0 500 60\nChord 0 500 2\n",
        "game.sgf": "(;GM[1]FF[4])",
        "lyrics.txt": "A long way from home\n",
        "metadata.txt": "| title | year |\n| Autumn | 1945 |\n",
        "README.txt": "| C | G |\n",
    }
    for name, text in texts.items():
        (tmp_path / name).write_text(text)
    (tmp_path / "wide.txt").write_text(texts["chart.txt"], encoding="utf-16")
    assert found(tmp_path) == ["bare", "chart.txt", "list.txt", "score.xml", "wide.txt"]


def test_labels_litter_and_our_own_reports_are_passed_over(tmp_path):
    result = symchord.analyze(write_song(tmp_path / "song.mid"))
    for format in ("text", "lab", "csv", "json", "tree"):
        result.save(tmp_path / f"song{FORMATS[format].suffix}")
    for name in ("song.melisma", "song.k", "song.nc", "README.md", "._song.mid", "song.mid.bak"):
        (tmp_path / name).write_text("Chord 0 500 2\n")
    write_song(tmp_path / ".git" / "x.mid")
    write_song(tmp_path / "__MACOSX" / "x.mid")
    os.mkfifo(tmp_path / "pipe.mid")
    assert found(tmp_path) == ["song.mid"]


def test_links_are_followed_once_and_loops_end(tmp_path):
    root = tmp_path / "root"
    write_song(root / "real" / "a.mid")
    write_song(tmp_path / "elsewhere" / "b.mid")
    write_song(tmp_path / "outside.mid")
    links = {"alias": "real", "real/loop": "..", "up": "..", "far": "../elsewhere", "self": "self"}
    for name, target in (links | {"../elsewhere/again": ".", "broken.mid": "gone.mid"}).items():
        os.symlink(target, root / name)
    assert found(root) == ["broken.mid", "far/b.mid", "real/a.mid"]


def test_a_missing_folder_is_an_error(tmp_path):
    with pytest.raises(symchord.InputError, match="absent"):
        find_music(tmp_path / "absent")
