"""The Markdown tables that the benchmarks print."""


def table(header, rows, title=None):
    """The first column holds names, and the others figures."""
    lines = [header, ["---"] + ["---:"] * (len(header) - 1), *rows]
    if title:
        print(f"### {title}\n")
    print(*(f"| {' | '.join(map(str, line))} |" for line in lines), "", sep="\n")
