"""The releases that today's code must honour, oldest first.

To add one, list it here and run record.py with its commit checked out. If it exports new functions,
call them from a program.c in the folder that record.py makes.
"""

import subprocess
from pathlib import Path

RELEASES = {
    "0.1.0": "d47bf87e1951e4e8205667e30adeb90969588b47",
    "0.2.0": "b7a63d1bf7df7d80fc40aa269a2751c3285037c3",
}

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
BUILD = ROOT / "build"


def run(*command, **options):
    """The standard output of a command that must succeed."""
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, f"{command}\n{done.stdout[-4000:]}\n{done.stderr[-4000:]}"
    return done.stdout
