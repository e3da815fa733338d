import argparse
import shlex

import pytest

from symchord.cli.options import add_analysis_options, analysis_options


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("", {}),
        ("--method tps --key 'Eb minor'", {"method": "tps", "key": "Eb minor"}),
        ("--no-pedal --written --meter 3/4", {"pedal": False, "written": True, "metre": "3/4"}),
        ("--track 0 --tracks 'Piano L, 2'", {"tracks": [0, "Piano L", 2]}),
        ("--exclude-track melody", {"exclude_tracks": ["melody"]}),
        ("--drum-channels 10,11", {"drum_channels": [10, 11]}),
        ("--drum-channels none", {"drum_channels": []}),
        (
            "--set a=1 --set b=.5 --set c=False --set chord-set=maj-min --set e=[3,4] --set f=x=y",
            {"a": 1, "b": 0.5, "c": False, "chord_set": "maj-min", "e": [3, 4], "f": "x=y"},
        ),
    ],
)
def test_only_what_was_given_is_passed(line, expected):
    parser = argparse.ArgumentParser()
    add_analysis_options(parser)
    assert analysis_options(parser.parse_args(shlex.split(line))) == expected
