"""Public docstrings are whole, agree with the code, and have examples that give what they show."""

import doctest
import inspect
import re
from pathlib import Path

import pytest

import symchord
from symchord.evaluation.measures import MEASURES
from symchord.methods.table import METHODS
from symchord.model.display import NUMERAL_STYLES
from symchord.synthesis.styles import STYLES
from symchord.theory.chord import VOCABULARIES
from symchord.writers import FORMATS
from symchord.writers.table import TABLES
from tests.support.public import CLASSES, FUNCTIONS, MEMBERS, NAMED, fields_of, members_of, parameters_of

DOCSTRINGS = {
    name: inspect.cleandoc(value.__doc__ or "")
    for name, value in ({"symchord": symchord} | NAMED | MEMBERS).items()
}
HEADINGS = ("Parameters", "Attributes", "Returns", "Yields", "Raises", "See Also", "Notes", "Examples")
MADE_BY_USERS = ("Chord", "Key", "Recording")  # Other classes are results, and describe their attributes.


def sections_of(name):
    summary, *parts = re.split(r"^(.+)\n-{3,}\n", DOCSTRINGS[name], flags=re.MULTILINE)
    assert summary.strip(), "there is no summary"
    assert parts[::2] == [heading for heading in HEADINGS if heading in parts], "unknown or out of order"
    return dict(zip(parts[::2], parts[1::2], strict=True))


def entries_of(section):
    """What follows the colon for each name. An entry counts only if a description stands under it."""
    entries = re.findall(r"^(\S.*?)(?: : (.+))?\n {4}\S", section, re.MULTILINE)
    return {name: kind for names, kind in entries for name in names.split(", ")}


def check_parameters(section, function):
    described, parameters = entries_of(section), parameters_of(function)
    assert list(described) == ["**" * (p.kind is p.VAR_KEYWORD) + p.name for p in parameters]
    for p in parameters:
        if p.kind is not p.VAR_KEYWORD:
            default = re.fullmatch(r".+?(?:, (optional|default .+))?", described[p.name])[1]
            wanted = "optional" if p.default is None else f"default {p.default!r}".replace("'", '"')
            assert default == (None if p.default is p.empty else wanted), p.name


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_describes_its_parameters_result_and_errors(name):
    function, sections = FUNCTIONS[name], sections_of(name)
    check_parameters(sections.get("Parameters", ""), function)
    gives_something = inspect.signature(function).return_annotation is not None
    assert bool(entries_of(sections.get("Returns") or sections.get("Yields", ""))) == gives_something
    errors = entries_of(sections.get("Raises", ""))
    assert errors or not parameters_of(function)
    assert all(issubclass(CLASSES[error], symchord.SymchordError) for error in errors)
    assert ">>> " in sections["Examples"]


@pytest.mark.parametrize("name", CLASSES)
def test_a_class_describes_its_attributes_and_shows_its_properties(name):
    kind, sections = CLASSES[name], sections_of(name)
    if name in MADE_BY_USERS:
        check_parameters(sections["Parameters"], kind)
        assert entries_of(sections["Raises"])
    else:
        assert list(entries_of(sections.get("Attributes", ""))) == fields_of(kind)
    assert ">>> " in sections["Examples"]
    for member in members_of(kind):
        assert re.search(
            rf"\.{member}\b", sections_of(f"{name}.{member}").get("Examples", sections["Examples"])
        )


@pytest.mark.parametrize(
    ("name", "choices"),
    [
        ("analyze", [*METHODS, *VOCABULARIES, *(name for m in METHODS.values() for name in m.settings)]),
        ("arrange", STYLES),
        ("Analysis.displayed", NUMERAL_STYLES),
        ("Analysis.numerals", NUMERAL_STYLES),
        ("Analysis.save", [*FORMATS, *(format.suffix for format in FORMATS.values())]),
        ("Analysis.to_dataframe", TABLES),
        ("Evaluation.total", MEASURES),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_every_choice_is_named(name, choices):
    assert set(choices) - set(re.findall(r'[`"(]([\w.-]+)[`")]', DOCSTRINGS[name])) == set()


class Runner(doctest.DocTestRunner):
    def report_unexpected_exception(self, out, test, example, exc_info):
        if isinstance(exc_info[1], symchord.MissingDependencyError):
            pytest.skip(str(exc_info[1]))
        super().report_unexpected_exception(out, test, example, exc_info)


@pytest.mark.parametrize("name", [name for name, text in DOCSTRINGS.items() if ">>> " in text])
def test_the_examples_give_what_they_show(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    examples = doctest.DocTestParser().get_doctest(DOCSTRINGS[name], {"symchord": symchord}, name, None, 0)
    runner, report = Runner(verbose=False, optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE), []
    failed, tried = runner.run(examples, out=report.append)
    assert not failed, "".join(report)
    assert tried == DOCSTRINGS[name].count(">>> ")


def test_no_example_stands_where_it_is_not_run():
    sources = (path.read_text("utf-8") for path in Path(symchord.__file__).parent.rglob("*.py"))
    assert sum(text.count(">>> ") for text in sources) == sum(d.count(">>> ") for d in DOCSTRINGS.values())
