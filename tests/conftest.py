import ctypes
import sys

import pytest


@pytest.hookimpl(wrapper=True, trylast=True)
def pytest_runtest_call():
    try:
        return (yield)
    finally:
        if sys.platform != "win32":
            ctypes.CDLL(None).fflush(None)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """BLAS and LAPACK only print a line when they are given an illegal argument."""
    report = yield
    if report.passed and "had an illegal value" in report.capstdout + report.capstderr:
        report.outcome = "failed"
        report.longrepr = "BLAS or LAPACK was given an illegal argument"
    return report
