import contextlib
import io
import random
import subprocess
import sys
import zipfile

import pytest

import symchord
from symchord.readers.score.files import read_score_file, score_format
from tests.support.scores import ABC, KERN, in_quarters, written_in_quarters

BAR = """<attributes><divisions>1</divisions><time><beats>2</beats><beat-type>4</beat-type></time>
<transpose><diatonic>-1</diatonic><chromatic>-2</chromatic></transpose></attributes>
<harmony><root><root-step>D</root-step></root><kind>suspended-fourth</kind>
<degree><degree-value>7</degree-value><degree-alter>0</degree-alter><degree-type>add</degree-type></degree>
</harmony><note><pitch><step>D</step><octave>4</octave></pitch><duration>2</duration></note>"""
HEAD = """<work><work-title>Café</work-title></work>
<part-list><score-part id="P1"><part-name>Trumpet</part-name></score-part></part-list>"""
XML = f"""<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE score-partwise PUBLIC "-//Recordare//DTD MusicXML 4.0 Partwise//EN" "partwise.dtd">
<score-partwise>{HEAD}<part id="P1"><measure number="5">{BAR}</measure></part></score-partwise>"""
TIMEWISE = f'<score-timewise>{HEAD}<measure number="5"><part id="P1">{BAR}</part></measure></score-timewise>'


def packed(members, method=zipfile.ZIP_DEFLATED):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", method) as archive:
        archive.writestr("META-INF/container.xml", '<container><rootfile full-path="b.xml"/></container>')
        for name, text in members.items():
            archive.writestr(name, text)
    return file.getvalue()


def abc(body, header="M:4/4\nL:1/4\nK:C"):
    return symchord.load(f"X:1\n{header}\n{body}\n".encode())


@pytest.mark.parametrize(
    "data",
    [
        XML.encode(),
        XML.encode("utf-16"),
        XML.replace("UTF-8", "ISO-8859-1").encode("latin-1"),
        XML.replace("UTF-8", "GB18030").encode("gb18030"),
        TIMEWISE.encode(),
        packed({"a.xml": "<other/>", "b.xml": XML}),
    ],
    ids=["plain", "utf-16", "latin-1", "gb18030", "timewise", "mxl"],
)
def test_musicxml(data):
    piece = symchord.load(data)
    assert in_quarters(piece) == [(0, 2, 60)]
    assert written_in_quarters(piece) == [(0, "C:sus4(b7)")]
    assert (piece.title, piece.track_names, piece.timeline.metres[0].bar) == ("Café", ("Trumpet",), 5)


def test_humdrum():
    piece = symchord.load(KERN.encode())
    assert in_quarters(piece) == [(0, 1, 53), (0, 1, 69), (1, 3, 48), (1, 4, 67), (3, 4, 48)] + [
        (4, 5, pitch) for pitch in (49, 65, 70)
    ]
    assert (piece.title, piece.duration) == ("Two voices", 5)
    assert piece.timeline.to_bars([0, 1, 3])[0].tolist() == [0, 1, 2]


def test_abc():
    piece = symchord.load(ABC.encode())
    assert in_quarters(piece)[3:6] == [(3, 4, 72), (4, 8, 70), (8, 9, 67)]
    assert written_in_quarters(piece) == [(1, "F:maj"), (4, "C:7"), (10, "F:maj")]
    assert (piece.title, piece.duration, str(piece.key_signature)) == ("Café tune", 12, "F major")
    assert piece.timeline.to_bars([0, 1, 4])[0].tolist() == [0, 1, 2]


def test_abc_bars_count_from_one_and_chords_are_parsed_in_full():
    piece = abc('"Bbm(maj7)"C4 | "C6/9"C4 | "Fine"C4 |')
    assert piece.timeline.to_bars([0, 4])[0].tolist() == [1, 2]
    assert written_in_quarters(piece) == [(0, "Bb:minmaj7"), (4, "C:maj6(9)")]


@pytest.mark.parametrize("text", [ABC, KERN, XML], ids=["abc", "humdrum", "musicxml"])
@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16-be"),
        lambda text: text.encode("cp1252"),
        lambda text: text.replace("\n", "\r").encode(),
        lambda text: ("\n" + text.replace("\n", " \r\n")).encode(),
    ],
)
def test_files_as_people_save_them(text, save):
    clean, saved = symchord.load(text.encode()), symchord.load(save(text))
    assert (in_quarters(saved), saved.title, saved.written) == (
        in_quarters(clean),
        clean.title,
        clean.written,
    )


@pytest.mark.parametrize(
    "data", [b"MThd", b"| C | G |", b"Key: C\nTitle: x", b"<html/>", b"PK\x03\x04word/a.xml"]
)
def test_other_files_are_not_scores(data):
    assert score_format(data) is None


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (XML[:-30].encode(), "line"),
        (XML.replace("<step>D", "<step>Q").encode(), "not readable as MusicXML"),
        (XML.replace("<beats>2", "<beats>99999999").encode(), "255 beats"),
        (XML.replace('"partwise.dtd"', '"x" [<!ENTITY a "b">]').encode(), "entities"),
        (XML.replace("UTF-8", "rot13").encode(), "unknown encoding"),
        (packed({"b.xml": XML})[:150], "damaged"),
        (packed({"a.mscx": "<museScore/>"}), "no MusicXML score"),
        (packed({"b.xml": XML}, zipfile.ZIP_BZIP2), "compression"),
        (KERN.replace("\t", " ").encode(), "line 2: .* tabs"),
        (KERN.replace("2C\t", "").encode(), "line 9: expected 2 spines"),
        (b"X:1\nT:No key\nCDEF|", "no K: line"),
        (b"X:1\nK:C\n" + b"C" * 2**22, "4 MiB"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_files_get_one_line(data, cause):
    with pytest.raises(symchord.InputError, match=f"^bad: .*{cause}") as caught:
        read_score_file(data, "bad")
    assert "\n" not in str(caught.value)


@pytest.mark.parametrize(
    ("data", "program"),
    [
        (packed({"Song.mscx": "<museScore/>"}), "MuseScore"),
        (b'<?xml version="1.0"?>\n<museScore version="4.20"><Score/></museScore>', "MuseScore"),
        (b"\x18FICHIER GUITAR PRO v3.00" + bytes(40), "Guitar Pro"),
        (b"\x18FICHIER GUITAR PRO v5.10" + bytes(40), "Guitar Pro"),
        (b"BCFZ\x04\x10\x01\x00" + bytes(40), "Guitar Pro"),
        (packed({"Content/score.gpif": "<GPIF/>"}), "Guitar Pro"),
    ],
    ids=["mscz", "mscx", "gp3", "gp5", "gpx", "gp"],
)
def test_a_notation_programs_file_is_named_with_the_way_out(data, program):
    with pytest.raises(symchord.InputError, match=f"a {program} file.*Export.*MusicXML"):
        symchord.analyze(data)


def test_an_archive_is_not_unpacked_past_the_limit():
    with pytest.raises(symchord.InputError, match="unpacks to more than the limit of 64 MiB"):
        read_score_file(packed({"b.xml": b" " * (2**26 + 1)}), "bomb")


@pytest.mark.parametrize("text", [ABC, KERN, XML], ids=["abc", "humdrum", "musicxml"])
def test_mutated_files_give_a_piece_or_our_error(text, capsys):
    rng, read = random.Random(0), 0
    for _ in range(60):
        data = bytearray(text.encode())
        data[rng.randrange(len(data))] = rng.choice(b"0189/|[]*=-_^,'\"\t\n z")
        with contextlib.suppress(symchord.InputError):
            notes = symchord.load(bytes(data)).notes
            assert ((notes["start"] >= 0) & (notes["start"] < notes["end"])).all()
            read += bool(len(notes))
    assert read > 5 and capsys.readouterr() == ("", "")


def test_music21s_loader_with_its_urls_and_cache_is_not_used(monkeypatch, tmp_path):
    from music21 import converter

    for name in ("parse", "Converter", "PickleFilter"):
        monkeypatch.delattr(converter, name)
    for text, count in ((ABC, 8), (KERN, 8), (XML, 1)):
        (tmp_path / "score.bin").write_text(text, encoding="utf-8")
        assert len(symchord.load(tmp_path / "score.bin").notes) == count


def test_telling_the_format_does_not_import_music21():
    code = (
        "import sys, symchord.readers.score.files as s; s.score_format(b'X:1');"
        "assert 'music21' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
