"""Pickles and solution files that the release wrote open whole."""

import dataclasses
import inspect
import json
import pickle
import shutil
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import uses
from plain import assert_keeps, plain
from releases import HERE, RELEASES

import vrsolve
from vrsolve.cvxpy import VRSOLVE


@pytest.fixture
def answers(version):
    return pickle.loads((HERE / version / "answers.pickle").read_bytes())


def test_pickles_hold_every_value(answers, record):
    assert_keeps(plain(answers), record["calls"], "answers.pickle", solved_again=False)


def test_the_newest_release_stores_every_class_that_can_be_pickled():
    """Until it is released, a new class needs a file of its own there: {"name": instance}."""
    with pytest.raises(TypeError, match="pickled"):
        pickle.dumps(vrsolve.Solver(c=[1]))
    public = {VRSOLVE, *filter(inspect.isclass, uses.public_names().values())}
    files = (HERE / list(RELEASES)[-1]).glob("*.pickle")
    stored = {type(each) for path in files for each in pickle.loads(path.read_bytes()).values()}
    assert public - stored == {vrsolve.Solver}


def test_fields_that_a_pickle_lacks_have_their_defaults(answers, record):
    records = {name: each for name, each in answers.items() if dataclasses.is_dataclass(each)}
    assert {vrsolve.Result, vrsolve.ManyResults} <= set(map(type, records.values()))
    for name, opened in records.items():
        stored = {key: getattr(opened, key) for key in record["calls"][name].keys() - {"class"}}
        assert plain(opened) == plain(type(opened)(**stored)), name


def test_any_optional_field_could_have_come_after_the_pickle(answers):
    def has_default(field):
        return {field.default, field.default_factory} != {dataclasses.MISSING}

    fields = dataclasses.fields(vrsolve.Result)
    required = {
        each.name: getattr(answers["exact"], each.name) for each in fields if not has_default(each)
    }
    older = vrsolve.Result.__new__(vrsolve.Result)  # with the other slots empty
    for name, value in required.items():
        setattr(older, name, value)
    assert plain(pickle.loads(pickle.dumps(older))) == plain(vrsolve.Result(**required))


@pytest.mark.parametrize(
    ("name", "row", "x"),
    [("accumulator", 3, [2, -1]), ("accumulator of two targets", [3, 1], [[2, 3], [-1, 5]])],
)
def test_a_pickled_accumulator_takes_more_rows(answers, name, row, x):
    result = answers[name].add([[1, 0]], [row]).solve()
    assert result.x == pytest.approx(np.array(x))


@pytest.mark.parametrize("version", list(RELEASES)[1:])  # 0.1.0 could not pickle one
def test_a_pickled_problem_is_solved_as_written(answers):
    assert vrsolve.solve(answers["problem, quadratic"]).objective == pytest.approx(-33.8)
    assert vrsolve.solve(answers["problem, relaxed"], exact=True).x_exact == [Fraction(5, 2)]


def test_pickled_functions_and_classes_are_found_in_their_modules(version):
    names = pickle.loads((HERE / version / "names.pickle").read_bytes())
    assert names and names.items() <= uses.public_names().items()


@pytest.mark.parametrize(("name", "line"), uses.SAVED.items(), ids=list(uses.SAVED))
def test_a_solution_file_gives_its_solution(version, inputs, name, line):
    saved = json.loads(Path(shutil.copy(HERE / version / name, ".")).read_text())
    warm = uses.command(f"{line} --json --warm-start {name}")
    assert_keeps(warm, {"exit": 0, "json": saved}, name, solved_again=True)


@pytest.mark.parametrize("key", ["x", "column_states", "row_states"])
def test_each_part_of_a_solution_file_is_read(version, inputs, key):
    saved = json.loads((HERE / version / "solution.json").read_text())
    Path("short.json").write_text(json.dumps(saved | {key: saved[key][:-1]}))
    assert uses.command("solve dense.lp --warm-start short.json")["exit"] == 1


def test_a_solution_file_saves_work(version, inputs):
    shutil.copy(HERE / version / "solution.json", ".")
    cold = uses.command("solve dense.lp --json")["json"]
    warm = uses.command("solve dense.lp --json --warm-start solution.json")["json"]
    assert warm["iterations"] < cold["iterations"]
