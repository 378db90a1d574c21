"""Loads the OpenBLAS of the package scipy-openblas32, wherever that is installed.

Importing that package would make its symbols global, and SciPy, whose own copy of OpenBLAS uses
the same names, would then call ours.
"""

import ctypes
import os
from importlib.util import find_spec


def _load() -> None:
    spec = find_spec("scipy_openblas32")
    if spec is None or spec.origin is None:
        return  # either this build is on another BLAS, or importing the extension will complain
    for entry in os.scandir(os.path.join(os.path.dirname(spec.origin), "lib")):
        if entry.name.startswith("libscipy_openblas"):
            ctypes.CDLL(entry.path, ctypes.RTLD_LOCAL)


_load()
