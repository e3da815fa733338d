"""MusicXML as a music21 Score. What music21 would misread is restated first."""

from typing import Any
from xml.etree import ElementTree

from symchord.errors import InputError
from symchord.readers.score.musicxml_measures import mend_measures
from symchord.streams.chord_symbols import add_degrees
from symchord.streams.importing import importing_module
from symchord.streams.isolation import adjusted_once, complaints
from symchord.streams.silence import mark_as_cue


def parse(text: str, name: str) -> tuple[Any, list[str]]:
    """The Score, and the faults that were passed over. The DTD is never fetched."""
    root = ElementTree.fromstring(text)
    if root.tag == "score-timewise":
        _make_partwise(root)
    if root.tag != "score-partwise":
        raise InputError(f"{name}: not a MusicXML score (its root element is {root.tag[:60]})")
    faults = mend_measures(root, name)
    with complaints() as heard:
        importer = _importer()()
        importer.xmlRootToScore(root, importer.stream)
    return importer.stream, faults + heard


@adjusted_once
def _importer() -> Any:
    module = importing_module()
    plain_note, plain_symbol = module.MeasureParser.xmlToSimpleNote, module.MeasureParser.xmlToChordSymbol

    def note(parser: Any, element: ElementTree.Element, *args: Any, **options: Any) -> Any:
        result = plain_note(parser, element, *args, **options)
        if element.find("cue") is not None:
            mark_as_cue(result)
        return result

    def symbol(parser: Any, element: ElementTree.Element) -> Any:
        """music21 refuses the whole file over a degree that it cannot find in the chord."""
        degrees = element.findall("degree")
        element[:] = [child for child in element if child.tag != "degree"]
        result = plain_symbol(parser, element)
        add_degrees(result, [_degree(degree) for degree in degrees])
        return result

    module.MeasureParser.xmlToSimpleNote, module.MeasureParser.xmlToChordSymbol = note, symbol
    return module.MusicXMLImporter


def _degree(element: ElementTree.Element) -> tuple[str, int, int]:
    action = element.findtext("degree-type", "add").strip()
    number = int(element.findtext("degree-value", ""))
    sharps = round(float(element.findtext("degree-alter") or 0))
    # MusicXML counts an added seventh from the minor one. music21, and files that it wrote, call that -1.
    return action, number, -1 if (action, number, sharps) == ("add", 7, 0) else sharps


def _make_partwise(root: ElementTree.Element) -> None:
    """music21 reads only parts that hold measures, not measures that hold parts."""
    parts: dict[str | None, ElementTree.Element] = {}
    for measure in root.findall("measure"):
        for part in measure.findall("part"):
            whole = parts.setdefault(part.get("id"), ElementTree.Element("part", part.attrib))
            ElementTree.SubElement(whole, "measure", measure.attrib).extend(part)
    root[:] = [*(child for child in root if child.tag != "measure"), *parts.values()]
    root.tag = "score-partwise"
