"""--output and --warm-start, and names that stay text."""

import csv
import json
import random
import resource
import subprocess

import pytest
from command import FILES, VRSOLVE, WORKSHOP, answer, run, strict_json, values
from pytest import approx

NAMES = ['=HYPERLINK("x")', "+1", "-a", "@b", "\x1b[2J\x9b\u202e", 'q"\\,\n', "é😀"]


def table_with(names):
    rows = [[*names, "y"]]
    rows += [[int(i == j) for j in range(len(names))] + [i + 1] for i in range(len(names))]
    return "".join(",".join('"' + str(c).replace('"', '""') + '"' for c in r) + "\n" for r in rows)


def dense_lp(names, seed=3):
    draw = random.Random(seed).uniform
    cost = {name: draw(1, 2) for name in sorted(names)}
    rows = [{name: draw(0, 1) for name in sorted(names)} for _ in range(20)]

    def total(terms):
        return " + ".join(f"{terms[name]} {name}" for name in names)

    return f"max {total(cost)}\nst\n" + "".join(f"{total(row)} <= 1\n" for row in rows) + "end"


def test_output_is_json_or_csv(tmp_path):
    printed = answer("solve", "-", "--output", tmp_path / "a.json", stdin=WORKSHOP)
    assert strict_json((tmp_path / "a.json").read_text()) == printed
    run("solve", "-", "--output", tmp_path / "a.CSV", "--exact", stdin=WORKSHOP)
    assert (tmp_path / "a.CSV").read_text() == (
        'name,value,reduced_cost,status,exact\n"chairs",3,1,optimal,3\n"tables",1,0,optimal,1\n'
    )


def test_a_failed_run_leaves_the_old_file_whole(tmp_path):
    old = tmp_path / "old.json"
    old.write_text("precious")
    run("solve", "-", "--output", old, stdin="min x +", code=1)

    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))

    done = run("solve", "-", "--output", old, stdin=WORKSHOP, code=1, preexec_fn=small_disk)
    assert "cannot be written" in done.stderr and "optimal" in done.stdout
    assert old.read_text() == "precious" and list(tmp_path.iterdir()) == [old]


def test_a_bad_destination_is_refused_before_the_work(tmp_path):
    model = tmp_path / "model.lp"
    model.write_text(WORKSHOP)
    for place in tmp_path / "no" / "a.json", tmp_path:
        assert not run("solve", model, "--output", place, code=1).stdout
    assert "replace the input" in run("solve", model, "--output", model, code=2).stderr
    (tmp_path / "stdout").symlink_to("/proc/self/fd/1")
    with open(model, "a") as printed:
        words = [VRSOLVE, "solve", "-", "--output", tmp_path / "stdout"]
        assert subprocess.run(words, input=b"min x end", stdout=printed).returncode == 2
    assert model.read_text() == WORKSHOP


def test_names_stay_text(tmp_path):
    names = [name + "." for name in NAMES]
    words, table = ("fit", "-", "--target", "y", "--output"), table_with(names)
    report = run(*words, tmp_path / "a.csv", stdin=table).stdout
    assert all(c == "\n" or c.isprintable() for c in report) and "é😀" in report
    with open(tmp_path / "a.csv", newline="", encoding="utf-8") as file:
        saved = [row["name"] for row in csv.DictReader(file)]
    assert saved[:4] == ["'" + name for name in names[:4]] and len(saved) == len(names)
    solution = answer(*words, tmp_path / "a.json", stdin=table)
    assert values(solution) == approx({name: k + 1 for k, name in enumerate(names)})

    (tmp_path / "b.json").write_text(json.dumps(solution))  # with surrogate pairs
    for file in "a.json", "b.json":
        assert not run(*words[:4], "--warm-start", tmp_path / file, stdin=table).stderr


def test_a_warm_start_goes_by_name_and_saves_work(tmp_path):
    names, saved = [f"x{k}" for k in range(30)], tmp_path / "saved.json"
    cold = answer("solve", "-", "--output", saved, stdin=dense_lp(names))
    warm = answer("solve", "-", "--warm-start", saved, stdin=dense_lp(names[::-1]))
    assert values(warm) == approx(values(cold))
    assert warm["iterations"] < cold["iterations"]
    edited = answer("solve", "-", "--warm-start", saved, stdin=dense_lp(["new", *names[1:]]))
    assert "29 of the 30" in edited["warnings"][0] and edited["status"] == "optimal"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_of_version_1_still_opens(tmp_path, encoding):
    saved = tmp_path / "saved.json"
    saved.write_text((FILES / "solution-version-1.json").read_text(), encoding)
    solution = answer("solve", "-", "--warm-start", saved, stdin=WORKSHOP)
    assert solution["x"] == approx([3, 1]) and not solution["warnings"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"format_version": 2, "x": []}', "format_version is 2"),
        ('{"x": [1,\n2', ":2: the JSON is cut short"),
        ("name,value\n", ":1: this is not JSON"),
        ("[" * 10_000, "this is not JSON"),
        ("{}", "not a saved solution"),
        ('{"x": [1, 2], "column_names": ["chairs"]}', "one number for each name"),
        ('{"x": ["1"], "column_names": ["chairs"]}', "one number for each name"),
    ],
    ids=range(7),
)
def test_a_bad_warm_start_file_is_explained(tmp_path, text, cause):
    saved = tmp_path / "saved.json"
    saved.write_text(text)
    assert cause in run("solve", "-", "--warm-start", saved, stdin=WORKSHOP, code=1).stderr
