"""What released programs and stored files rely on. Lines may be added here, but never changed or removed."""

import argparse
import importlib
import inspect
import json
from pathlib import Path

import pytest

import symchord
from symchord.methods.table import METHODS

STORED = Path(__file__).parent / "stored"
READING = (
    "pedal=True tracks=None exclude_tracks=None drum_channels=None all_notes=False encoding=None metre=None"
)
FUNCTIONS = {
    "analyze": f"source * method=None vocabulary=None resolution='free' key=None written=False {READING} "
    "beats=None tempo=None labels=None transpose=None capo=None instrument=None",
    "analyze_many": "sources * jobs=1 scheduler=None",
    "arrange": "source path * style=None tempo=None metre=None repeat=1 melody=True encoding=None",
    "compare": "corpus * methods=None melisma=None estimates=() pieces=None prefix='' common=False "
    "written=False cache=True jobs=1 progress=False",
    "draw_graph": "graph * candidates=4",
    "evaluate": "references estimates * prefix='' common=False written=False",
    "example": "name *",
    "load": f"source * {READING}",
    "load_analysis": "source *",
    "name_chord": "notes * key=None",
    "render": "source path=None * soundfont=None detune=0.0 noise=None rate=44100 stereo=True labels=True",
}
CLASSES = {
    "Analysis": "probabilities to_dataframe "
    "beats chords details downbeats duration explain graph key keys method piece plot save "
    "corrected transposed timeline title to_music21 tree warnings "
    "lyrics sections "
    "cadences roles displayed numerals",
    "Cadence": "bar beat confidence key kind reasons span time",
    "Chord": "bass bass_pitch_class degrees harte parse pitch_classes quality root "
    "root_pitch_class symbol unknown",
    "ChordSpan": "bar beat chord confidence end end_quarter key roman start start_quarter",
    "Evaluation": "by_piece difference measures pieces plot problems rows save select "
    "systems total unscored warnings",
    "Explanation": "notes rivals span time cadence numeral",
    "FunctionalTree": "error_ratio errors root to_dict to_svg",
    "Key": "label mode parse pitch_class sharps tonic",
    "KeySpan": "end key start",
    "Outcome": "analysis error source",
    "Piece": "drums duration key_signature notes path timeline title track_names warnings written lyrics",
    "Probabilities": "chord_labels chords key_labels keys times",
    "Recording": "duration path rate samples title warnings",
    "Section": "end label start",
    "Syllable": "continues new_line text time verse",
}
ERRORS = {
    "SymchordError": Exception,
    "InputError": ValueError,
    "OptionError": ValueError,
    "OutputError": OSError,
    "MissingDependencyError": ImportError,
}
RENDERING = "beats chroma soundfont detune noise cache"
SETTINGS = {
    "learned": "model solver",
    "tps": "chords path minor tolerance solver chord_rules key_rules",
    "dbn": f"{RENDERING} preset variant chords beats_per_bar",
    "meter-hmm": f"{RENDERING} preset frames variant beats_per_bar",
    "grammar": f"{RENDERING} preset variant cutoff key_penalty beats_per_bar",
    "rules": f"{RENDERING} preset stage",
}
FLAGS = {
    "analyze": "--rows "
    "--labels --transpose --capo --instrument "
    "--format -o --output --out --explain --table -j --jobs --resume --scheduler "
    "--method --vocabulary --resolution --key --written --model --beats --soundfont "
    "--set --no-pedal --tracks --track --exclude-tracks --exclude-track "
    "--drum-channels --all-notes --encoding --metre --meter --tempo "
    "--fold --colour-notes --color-notes --numerals",
    "evaluate": "--written --prefix --common --format --out --output -o --measure --mean --per-piece "
    "--histogram --plot",
    "compare": "--method --melisma --estimates --jobs -j --cache --no-cache --prefix --common "
    "--format --out --output -o --measure --mean --per-piece --histogram --plot --vocabulary "
    "--resolution --key --written --model --beats --soundfont --set --no-pedal "
    "--tracks --track --exclude-tracks --exclude-track --drum-channels --all-notes --encoding "
    "--metre --meter --tempo",
    "arrange": "-o --out --output --style --tempo --metre --meter --repeat --no-melody --encoding",
    "render": "-o --out --output --soundfont --detune --noise --rate --mono --no-labels --no-pedal "
    "--tracks --track --exclude-tracks --exclude-track --drum-channels --all-notes --encoding "
    "--metre --meter",
    "tree": "--labels --transpose --capo --instrument "
    "--format -o --out --output --method --vocabulary --resolution --key --written --model "
    "--beats --soundfont --set --no-pedal --tracks --track --exclude-tracks "
    "--exclude-track --drum-channels --all-notes --encoding --metre --meter --tempo "
    "--fold --colour-notes --color-notes --numerals",
    "train": "-o --output --fine-tune --model --steps --shares --seed",
}


def signature(function):
    """Positional and keyword-only parameters, each as `name` or `name=default`."""
    kinds = {inspect.Parameter.POSITIONAL_OR_KEYWORD: [], inspect.Parameter.KEYWORD_ONLY: []}
    for p in inspect.signature(function).parameters.values():
        kinds.get(p.kind, []).append(p.name if p.default is p.empty else f"{p.name}={p.default!r}")
    return kinds.values()


def test_the_public_names():
    assert set(symchord.__all__) == {*FUNCTIONS, *CLASSES, *ERRORS, "__version__"}
    for name, base in ERRORS.items():
        assert issubclass(getattr(symchord, name), base)
        assert issubclass(getattr(symchord, name), symchord.SymchordError)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_functions_keep_their_arguments(name):
    positional, keywords = signature(getattr(symchord, name))
    assert [positional, keywords] == [part.split() for part in FUNCTIONS[name].split("*")]


@pytest.mark.parametrize("name", CLASSES)
def test_classes_keep_their_attributes(name):
    kind = getattr(symchord, name)
    fields = [field for base in kind.__mro__ for field in inspect.get_annotations(base)]
    assert {a for a in (*dir(kind), *fields) if a[0] != "_"} == set(CLASSES[name].split())


@pytest.mark.parametrize("method", SETTINGS)
def test_methods_keep_their_settings(method):
    assert METHODS[method].settings >= set(SETTINGS[method].split())


@pytest.mark.parametrize("command", FLAGS)
def test_commands_keep_their_flags(command):
    parser = argparse.ArgumentParser(add_help=False)
    importlib.import_module(f"symchord.cli.{command}").add_arguments(parser)
    assert set(parser._option_string_actions) == set(FLAGS[command].split())


def test_a_stored_analysis_of_format_1_opens_whole(tmp_path):
    result = symchord.load_analysis(STORED / "analysis-1.json")
    assert (result.method, str(result.key), result.details["grid"]) == ("learned", "Eb major", "trusted")
    assert result.piece.notes.tolist() == symchord.load(STORED / "ballad.mid").notes.tolist()
    result.save(tmp_path / "again.json")
    stored, again = (
        json.loads(path.read_text("utf-8")) for path in (STORED / "analysis-1.json", tmp_path / "again.json")
    )
    assert again["chords"] == stored["chords"]
    assert symchord.load_analysis(tmp_path / "again.json") == result


def test_a_stored_model_of_format_1_gives_the_stored_analysis():
    stored = symchord.load_analysis(STORED / "analysis-1.json").chords
    fresh = symchord.analyze(STORED / "ballad.mid", model=STORED / "model-1.npz").chords
    assert [(s.bar, s.beat, s.chord, s.key) for s in fresh] == [
        (s.bar, s.beat, s.chord, s.key) for s in stored
    ]
    assert [s.confidence for s in fresh] == pytest.approx([s.confidence for s in stored], abs=0.002)
