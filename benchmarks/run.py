"""Run the benchmarks, or those named, and print a table. Exits 1 if answers disagree."""

import importlib
import sys
from pathlib import Path

from harness import Row


def line(row: Row) -> str:
    """A row of the table, in Markdown."""
    target = f"{'at most' if row.ceiling else 'at least'} {row.target:g}"
    if row.figure is None:
        return f"| {row.work} | {row.against} | | {target} | {row.agreement} |"
    met = row.figure <= row.target if row.ceiling else row.figure >= row.target
    figure = f"{row.figure:.3g}{'' if met else ' (missed)'}"
    answers = f"{'' if row.agrees else 'DISAGREE: '}{row.agreement}"
    return f"| {row.work} | {row.against} | {figure} | {target} | {answers} |"


def main(names: list[str]) -> int:
    """Print the rows of the benchmarks in `names`; of all if it is empty."""
    known = sorted({path.stem for path in Path(__file__).parent.glob("*.py")} - {"harness", "run"})
    if unknown := set(names) - set(known):
        print(
            f"unknown benchmark {min(unknown)!r}; choose from {', '.join(known)}", file=sys.stderr
        )
        return 2
    print("| work | against | measured | target | answers |\n|---|---|---|---|---|")
    agreed = True
    for name in names or known:
        for row in importlib.import_module(name).rows():
            print(line(row), flush=True)
            agreed &= row.agrees
    return 0 if agreed else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
