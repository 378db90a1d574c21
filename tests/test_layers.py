"""The C sources form layers: includes point one way, and no modules depend on each other."""

import re
from collections import Counter
from graphlib import TopologicalSorter
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
SOURCE = ROOT / "src"
FILES = sorted(SOURCE.rglob("*.[ch]"))
LAYERS = ["base", "model", "check", "factor", "engine", "guess", "passes", "forms", "reduce"]
LAYERS += ["solve", "explain", "exact", "io"]
CLIENTS = ["cli", "python"]  # of the public header


def included_by(path):
    """The files in src/ that this one includes, wherever the compiler would find them."""
    for name in re.findall(r'^\s*#\s*include\s*["<](.+?)[">]', path.read_text("utf-8"), re.M):
        found = [place / name for place in (path.parent, SOURCE) if (place / name).is_file()]
        yield from (file.resolve().relative_to(SOURCE) for file in found[:1])


INCLUDES = [(path.relative_to(SOURCE), header) for path in FILES for header in included_by(path)]


def may_include(folder, other):
    return other == folder or (folder in LAYERS and other in LAYERS[: LAYERS.index(folder)])


def test_every_folder_has_its_place():
    assert {path.relative_to(SOURCE).parts[0] for path in FILES} == {*LAYERS, *CLIENTS}
    assert {path.parts[0] for path, _ in INCLUDES} == {*LAYERS, *CLIENTS}


def test_includes_point_up_the_list():
    assert not [f"{a} includes {b}" for a, b in INCLUDES if not may_include(a.parts[0], b.parts[0])]


def test_no_modules_include_each_other():
    modules = TopologicalSorter()
    for path, header in INCLUDES:
        if path.with_suffix("") != header.with_suffix(""):
            modules.add(str(path.with_suffix("")), str(header.with_suffix("")))
    order = list(modules.static_order())  # raises CycleError, which names the modules
    assert order.index("factor/factor") < order.index("engine/engine")


def code_of(path):
    return re.sub(r"/\*.*?\*/", "", path.read_text("utf-8"), flags=re.S)


def files_in(*layers):
    return [path for path in FILES if path.relative_to(SOURCE).parts[0] in layers]


def test_no_form_includes_another():
    pairs = [(a.parts, b.parts) for a, b in INCLUDES if a.parts[0] == b.parts[0] == "forms"]
    assert pairs
    assert not [(a, b) for a, b in pairs if len(a) == len(b) == 3 and a[1] != b[1]]


def test_only_the_verdict_and_an_exact_proof_conclude_a_status():
    """Elsewhere such a status may only be compared with, or named as what a call requires."""
    status = r"VR_(?:OPTIMAL|INFEASIBLE|UNBOUNDED)\b"
    reading = rf"(?:[=!]=|case|vr_solver_require\(\w+,)\s*{status}|\[{status}\]"
    concluding = {
        path.relative_to(SOURCE).as_posix()
        for path in files_in(*LAYERS)
        if re.search(status, re.sub(reading, "", code_of(path)))
    }
    assert concluding == {"check/verdict.c", "exact/proof.c"}


def test_no_two_thresholds_share_a_name():
    number = r"^#define ([A-Z_]+) +[-(\d]|\b([A-Z][A-Z_]+) = \d"
    names = Counter(
        name
        for path in files_in(*LAYERS[: LAYERS.index("exact")])
        for name in {"".join(found) for found in re.findall(number, code_of(path), re.M)}
    )
    assert names["VR_ROUNDING"] == 1
    assert [name for name, count in names.items() if count > 1] == ["LANES"]  # by instruction set
