"""The hooks are written in the old style, which Debian's pytest needs."""

import ctypes
import sys

import pytest


@pytest.hookimpl(hookwrapper=True, trylast=True)
def pytest_runtest_call():
    yield
    if sys.platform != "win32":
        ctypes.CDLL(None).fflush(None)


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport():
    """BLAS and LAPACK only print a line when they are given an illegal argument."""
    report = (yield).get_result()
    if report.passed and "had an illegal value" in report.capstdout + report.capstderr:
        report.outcome = "failed"
        report.longrepr = "BLAS or LAPACK was given an illegal argument"
