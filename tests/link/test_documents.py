"""The examples in README.md and docs/ compile and run."""

import re

import pytest
from shell import ROOT, STRICTLY, flags, run

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
QUICK_COMMANDS = ("./run solve", "./run fit", "./run python", "vrsolve ")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


PROGRAMS = [
    pytest.param(code, id=page.name)
    for page in PAGES
    for code in blocks(page, "c")
    if "int main" in code
]
SCRIPTS = [
    pytest.param("\n".join(blocks(page, "python")), id=page.name)
    for page in PAGES
    if blocks(page, "python")
]
COMMANDS = [
    line
    for block in blocks(PAGES[0], "sh")
    for line in block.replace("\\\n", " ").splitlines()
    if line.startswith(QUICK_COMMANDS)
]


def test_the_readme_has_examples_of_each_kind():
    assert COMMANDS
    assert "README.md" in {example.id for example in PROGRAMS} & {example.id for example in SCRIPTS}


@pytest.mark.parametrize("code", PROGRAMS)
def test_c(installed, tmp_path, code):
    (tmp_path / "main.c").write_text(code)
    run("cc", *STRICTLY, "main.c", *flags(), "-lm", cwd=tmp_path)
    run(tmp_path / "a.out", cwd=ROOT)


@pytest.mark.parametrize("code", SCRIPTS)
def test_python(code):
    """The blocks of one page make one script."""
    run(ROOT / "run", "python", "-c", code, cwd=ROOT)


@pytest.mark.parametrize("line", COMMANDS)
def test_shell(installed, line):
    run("bash", "-o", "pipefail", "-c", line, cwd=ROOT)
