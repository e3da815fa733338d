"""Our copy of music21's MusicXML importer."""

from functools import partial
from typing import Any

from symchord.streams.isolation import MUSICXML, adjusted_once


@adjusted_once
def importing_module() -> Any:
    """music21's own adds up a part again for each bar that it inserts, to learn that it is still in order."""
    module = MUSICXML.load("music21.musicxml.xmlToM21")
    plain = module.PartParser.parseMeasures

    def measures(parser: Any) -> None:
        part = parser.stream
        part.insert = partial(type(part).insert, part, ignoreSort=True)
        try:
            plain(parser)
        finally:
            del part.insert

    module.PartParser.parseMeasures = measures
    return module
