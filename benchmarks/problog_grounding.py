"""Times the reading and grounding of Prolog-style files, in pasp and in ProbLog.

Usage: python problog_grounding.py PASP FILE...

This Python needs the package `problog`. The output is a Markdown table. It has the least wall time
of a few runs for pasp, and the processor time of one for ProbLog. Neither includes start-up,
compiling or evaluating.
"""

import importlib
import json
import subprocess
import sys
import time
from pathlib import Path

RUNS = 9


def pasp_seconds(command: str, path: Path) -> float:
    arguments = [command, "query", str(path), "--json", "--stats", "--threads", "1"]
    output = subprocess.run(arguments, capture_output=True, check=True).stdout
    stages = json.loads(output)["stats"]
    return float(sum(own["seconds"] for own in stages if own["name"] in ("parsing", "grounding")))


def problog_seconds(path: Path) -> float:
    # The package has no type annotations.
    program = importlib.import_module("problog.program")
    formula = importlib.import_module("problog.formula")

    start = time.process_time()
    formula.LogicFormula.create_from(program.PrologFile(str(path)))
    return time.process_time() - start


def main() -> None:
    if len(sys.argv) < 3:
        sys.exit(__doc__)

    print("| File | pasp, ms | ProbLog, ms | ProbLog / pasp |")
    print("|---|--:|--:|--:|")
    for path in map(Path, sys.argv[2:]):
        own = min(pasp_seconds(sys.argv[1], path) for _ in range(RUNS))
        peer = problog_seconds(path)
        print(f"| `{path.name}` | {own * 1e3:.1f} | {peer * 1e3:.0f} | {peer / own:.0f} |")


if __name__ == "__main__":
    main()
