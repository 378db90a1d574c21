"""Records what the checked-out code answers and stores, in the folder of its version.

./run build && ./run python tests/release/record.py
"""

import contextlib
import json
import pickle
import shutil
import tempfile
import textwrap

import uses
from plain import plain
from releases import HERE, RELEASES, ROOT, run

import vrsolve


def as_json(value, depth):
    """With a line for each key down to this depth."""
    if not depth:
        return json.dumps(value)
    lines = ",\n".join(f"{json.dumps(key)}: {as_json(value[key], depth - 1)}" for key in value)
    return "{\n" + textwrap.indent(lines, "  ") + "\n}"


def store(value, path):
    with path.open("wb") as file:
        pickler = pickle.Pickler(file)
        pickler.dispatch_table = {}  # or Dask's tblib would store exceptions with its own classes
        pickler.dump(value)


def write(folder):
    answers = {name: call() for name, call in uses.CALLS.items()}
    store(answers, folder / "answers.pickle")  # before plain() computes what is lazy
    record = {
        "signatures": uses.signatures(),
        "base classes": uses.base_classes(),
        "calls": plain(answers),
        "commands": {line: uses.command(line) for line in uses.COMMANDS},
    }
    (folder / "record.json").write_text(as_json(record, depth=2) + "\n")
    store(uses.public_names(), folder / "names.pickle")
    for name, line in uses.SAVED.items():
        assert uses.command(f"{line} --output {name}")["exit"] == 0
        shutil.copy(name, folder)


if __name__ == "__main__":
    # Only the release itself may make its record.
    commit = RELEASES[vrsolve.__version__]
    run("git", "diff", "--exit-code", "--stat", commit, "src", "include", cwd=ROOT)
    folder = HERE / vrsolve.__version__
    folder.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as work, contextlib.chdir(work):
        shutil.copytree(HERE / "inputs", work, dirs_exist_ok=True)
        write(folder)
