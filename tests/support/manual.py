"""Running the examples on a page of the manual."""

import re
import shlex

from symchord.cli.main import main

# An example, and any `text` block straight after it, which shows some of what it prints.
BLOCK = re.compile(r"^```(python|sh)\n(.*?)^```(?:\n\n```text\n(.*?)^```)?", re.DOTALL | re.MULTILINE)


def run_examples(page, name, folder, monkeypatch, capsys):
    """Run a page's examples in order. Gives, for each, the output that the page shows and the real one."""
    monkeypatch.chdir(folder)
    monkeypatch.setenv("XDG_CACHE_HOME", str(folder / "cache"))
    variables, outputs = {}, []
    for language, code, shown in BLOCK.findall(page):
        if language == "python":
            exec(compile(code, name, "exec"), variables)
        else:
            for command in re.split(r"\n| && ", code.replace("\\\n", " ")):
                if command.startswith("symchord "):
                    status = main(shlex.split(command, comments=True)[1:])
                    assert status == 0, (command, capsys.readouterr().err)
        outputs.append((shown, capsys.readouterr().out))
    return outputs
