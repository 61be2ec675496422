"""What the installed package holds, and the examples of the manual."""

import doctest
import json
import subprocess
import sys
from pathlib import Path

import pypasp

REPOSITORY = Path(__file__).parents[2]


def run(command, *arguments):
    executable = Path(sys.executable).parent / command
    return subprocess.run(
        [executable, *arguments],
        cwd=REPOSITORY / "examples",
        capture_output=True,
        text=True,
        check=False,
    )


def test_the_commands_are_installed():
    learned = json.loads(run("pasp-learn", "--interp", "data.json", "--json").stdout)

    assert [own["name"] for own in learned["parameters"]] == ["burglary", "storm", "alarm"]
    assert run("pasp", "--version").stdout == f"pasp {pypasp.__version__}\n"
    assert run("pasp", "query", "no-such-file.lp").returncode == 2


def test_importing_the_package_imports_nothing_heavy():
    check = "import sys, pypasp; print({'numpy', 'pandas', 'torch'} & set(sys.modules))"

    assert run("python", "-c", check).stdout == "set()\n"


def test_the_examples_print_what_the_pages_say():
    pages = [path.read_text() for path in [REPOSITORY / "README.md", REPOSITORY / "docs/python.md"]]
    runner = doctest.DocTestRunner()

    for text in [*pages, pypasp.__doc__]:
        # A fence would count as output.
        examples = doctest.DocTestParser().get_doctest(text.replace("```", ""), {}, "page", None, 0)
        assert examples.examples
        assert runner.run(examples).failed == 0
