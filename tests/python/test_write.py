"""vrsolve.write, read back by HiGHS and by ourselves."""

import highspy
import numpy as np
import pytest
from planted import assert_close, smooth_problem

import vrsolve

LP = {"c": [1 / 3, 0.1], "A": [[np.pi, 1e-7]], "row_upper": 2 / 3, "lower": 0, "upper": [1, 7]}


@pytest.mark.parametrize("name", ["m.mps", "m.lp", "m.qps.gz"])
def test_the_parts_keep_their_optimum(tmp_path, name):
    parts, x = smooth_problem(0)
    vrsolve.write(tmp_path / name, **parts)
    assert_close(vrsolve.solve(vrsolve.read(tmp_path / name)).x[: len(x)], x)


@pytest.mark.filterwarnings("ignore:.*CBC minimises")
@pytest.mark.parametrize("ending", ["mps", "lp"])
def test_highs_reads_the_same_doubles_from_a_problem(tmp_path, ending):
    vrsolve.write(tmp_path / "first", **LP, maximise=True, format="lp")
    vrsolve.write(tmp_path / f"second.{ending}", vrsolve.read(tmp_path / "first"))
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(tmp_path / f"second.{ending}"))
    lp = highs.getLp()
    assert (list(lp.col_cost_), list(lp.a_matrix_.value_)) == (LP["c"], LP["A"][0])
    assert (list(lp.row_upper_), lp.sense_) == ([2 / 3], highspy.ObjSense.kMaximize)


@pytest.mark.parametrize("name", ["m.mps", "m.lp"])
@pytest.mark.parametrize("size", [1e-10, 1e-9, 2e-9, 9e14, 1e15, 9e19, 1e20, 1e21])
@pytest.mark.parametrize("part", ["A", "E", "P", "c", "f", "upper", "offset"])
def test_there_is_a_warning_just_where_highs_reads_another_number(
    tmp_path, recwarn, name, size, part
):
    parts = dict(A=[[1]], E=[[1]], P=[[1]], c=[1], f=[1], row_lower=1, upper=1, offset=1)
    vrsolve.write(tmp_path / name, **parts | {part: np.multiply(parts[part], size)})
    highs = highspy.Highs()
    highs.silent()
    is_read = highs.readModel(str(tmp_path / name)) != highspy.HighsStatus.kError
    lp, hessian = highs.getLp(), highs.getModel().hessian_
    numbers = [*lp.a_matrix_.value_, *hessian.value_, *lp.col_cost_, lp.offset_]
    assert (is_read and size in [*numbers, *lp.col_upper_, *lp.row_upper_]) == (not recwarn.list)


def test_a_name_that_must_change_is_a_warning(tmp_path):
    (tmp_path / "m.mps").write_text("NAME\nROWS\n N z\nCOLUMNS\n a+b z 1\nENDATA\n")
    with pytest.warns(UserWarning, match="name"):
        vrsolve.write(tmp_path / "m.lp", vrsolve.read(tmp_path / "m.mps"))


@pytest.mark.parametrize(
    ("name", "keywords", "error", "message"),
    [
        ("old.lp", {}, TypeError, "either a Problem or the parts"),
        ("old.lp", LP | {"tolerance": 1}, TypeError, "not 'tolerance'"),
        ("old.lp", LP | {"c": [1, np.nan]}, vrsolve.ProblemError, r"c\[1\]"),
        ("old.lp", LP | {"format": "csv"}, vrsolve.ProblemError, "format"),
        ("new.txt", LP, vrsolve.ProblemError, "mps"),
        ("nowhere/new.lp", LP, OSError, "nowhere"),
    ],
)
def test_a_failure_changes_no_file(tmp_path, name, keywords, error, message):
    (tmp_path / "old.lp").write_text("old")
    with pytest.raises(error, match=message):
        vrsolve.write(tmp_path / name, **keywords)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
