"""The DLL and the command for Windows. `./run test-windows` builds them, and starts Wine."""

import contextlib
import gzip
import json
import os
import pty
import random
import re
import select
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / "build/windows"
COMMAND = BUILD / "src/cli/vrsolve.exe"
NAME = "цена 价格 😀"  # in no one code page but UTF-8
MODEL = "Maximize\n 3 a + 2 b\nSubject To\n a + b <= 4\nBounds\n a <= 3\nEnd\n"  # best at (3, 1)

# It has no manifest, so its code page is not UTF-8.
USER = r"""
#include <stdio.h>
#include <vrsolve.h>
int main(void) {
    vr_error error;
    vr_problem *problem = vr_read(FROM, NULL, &error);
    return problem && !vr_write(problem, TO, NULL, &error) ? 0 : (puts(error.message), 1);
}
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a.lp").write_text(MODEL)


def run(*words, code=0, program=COMMAND, **options):
    done = subprocess.run(["wine", program, *words], capture_output=True, timeout=120, **options)
    assert done.returncode == code, done
    return done


def in_shell(*words, code):
    """A stream is one of Wine's own files only if Wine has opened it."""
    return run(
        "/c", " ".join([f"Z:{COMMAND}".replace("/", "\\"), *words]), program="cmd", code=code
    )


def answer(*words, **options):
    return json.loads(run(*words, "--json", **options).stdout)


def convert_by_dll(source, target, **options):
    Path("user.c").write_text(USER)
    names = f'-DFROM="{source}"', f'-DTO="{target}"'
    flags = "-Wall", "-Werror", f"-I{ROOT / 'include'}", BUILD / "libvrsolve.dll.a"
    subprocess.run(["x86_64-w64-mingw32-gcc-posix", "user.c", *names, *flags], check=True)
    return run(program="a.exe", **options)


def exports(path):
    listed = subprocess.check_output(["x86_64-w64-mingw32-objdump", "-p", path], text=True)
    return set(re.findall(r"^\t\[ *\d+\] (\w+)$", listed, re.M))


def test_the_dll_exports_the_header_and_the_static_library_nothing():
    header = (ROOT / "include/vrsolve.h").read_text("utf-8")
    declared = set(re.findall(r"^VR_API [^(]*\b(vr_\w+)\(", header, re.M))
    assert "vr_solve" in declared and exports(BUILD / "libvrsolve-0.dll") == declared
    assert not exports(COMMAND)


@pytest.mark.parametrize(("source", "file"), [(NAME, NAME), (r"caf\351", "café")])
def test_the_dll_takes_paths_in_utf8_and_else_in_the_code_page(source, file):
    Path("a.lp").rename(f"{file}.lp")
    convert_by_dll(f"{source}.lp", f"{NAME}.mps")
    assert answer("solve", f"{NAME}.mps")["x"] == [3, 1]


def test_the_dll_reads_standard_input_as_bytes():
    packed = gzip.compress((MODEL + "\\ \x1a\r\n").encode(), compresslevel=0)
    convert_by_dll("-", "b.mps", input=packed)
    assert answer("solve", "b.mps")["x"] == [3, 1]


@pytest.mark.parametrize(
    ("name", "best"), [("example1.qps", 6.5), ("example2.mps", 7), ("example4.qps", -33.8)]
)
def test_the_papers_examples(name, best):
    assert answer("solve", ROOT / "examples" / name)["objective"] == pytest.approx(best, rel=1e-14)


def test_arguments_and_output_are_utf8():
    Path(f"{NAME}.csv").write_text(f"é,{NAME}\n1,2\n2,4\n", "utf-16")
    words = "fit", f"{NAME}.csv", "--target", NAME
    printed = run(*words, "--json", "--output", f"{NAME}.json").stdout
    assert printed == Path(f"{NAME}.json").read_bytes() and b"\r" not in printed
    fit = json.loads(printed)
    assert fit["column_names"] == ["é"] and fit["x"] == pytest.approx([2], rel=1e-14)
    assert answer(*words, "--warm-start", f"{NAME}.json")["iterations"] <= fit["iterations"]
    assert NAME in run("solve", f"{NAME}.lp", code=1).stderr.decode()


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        *[(f"utf-{form}", "цена😀") for form in ("8-sig", "16", "16-be", "32", "32-le")],
        *[(page, "цена") for page in ("cp866", "windows-1251", "koi8_r", "iso8859_5")],
        *[(page, "価格表") for page in ("shift_jis", "euc_jp", "gbk")],
        ("big5", "價格"),
        ("euc_kr", "가격"),
        ("latin2", "łódź"),
    ],
)
def test_encodings(encoding, name):
    data = f"{name},y\n1,2\n2,4\n".encode(encoding)
    fit = answer("fit", "-", "--target", "y", "--encoding", encoding, input=data)
    assert fit["column_names"] == [name]


@pytest.mark.parametrize(
    ("encoding", "bad", "message"),
    [
        ("utf-8", b"\xc3(", ":2: this is not valid"),
        ("utf-16-le", b"\x00\xd8a\x00", ":2: this is not valid"),
        ("utf-32-le", b"\x00\x00\x11\x00", ":2: this is not valid"),
        ("shift_jis", b"\x81", ":2: this is not valid"),
        ("cp500", b"", "'cp500' is unknown"),
        ("iso2022_jp", b"", "'iso2022_jp' is unknown"),
    ],
)
def test_what_cannot_be_decoded_is_refused(encoding, bad, message):
    data = "min\n a".encode(encoding) + bad
    assert message in run("solve", "-", "--encoding", encoding, input=data, code=1).stderr.decode()


@pytest.mark.parametrize("words", [("solve", "a.lp", "--output"), ("convert", "a.lp")])
def test_a_file_is_replaced_whole_or_not_at_all(words):
    old = Path("sub/b.mps")
    old.parent.mkdir()
    old.write_text("old")
    held_open = in_shell(*words, r"sub\b.mps < sub\b.mps", code=1)
    assert b"Permission denied" in held_open.stderr and old.read_text() == "old"
    run(*words, r"sub\b.mps")
    assert old.read_text() != "old" and os.listdir("sub") == ["b.mps"]
    assert b"No such file" in run(*words, r"none\b.mps", code=1).stderr
    Path("c.mps").mkdir()
    assert b"Is a directory" in run(*words, "c.mps", code=1).stderr


def test_a_path_may_be_longer_than_260():
    """Wine has no such limit to lift, so we also look for what lifts it on Windows."""
    folder = Path(*["f" * 100] * 3)
    folder.mkdir(parents=True)
    run("convert", "a.lp", folder / "b.lp")
    run("solve", folder / "b.lp", "--output", folder / "b.lp", code=2)
    run("solve", folder / "b.lp", "--output", folder / "b.json")
    assert json.loads((folder / "b.json").read_text())["x"] == [3, 1]
    assert b'/SMI/2016/WindowsSettings">true</longPathAware>' in COMMAND.read_bytes()


def test_neither_the_input_nor_what_is_printed_is_replaced():
    run("solve", "a.lp", "--output", r".\A.LP", code=2)
    assert b"would replace" in in_shell("solve - --output a.lp < a.lp", code=2).stderr
    assert b"would replace" in in_shell("solve a.lp --output log > log", code=2).stderr
    run("solve", "a.lp", "--output", "NUL")
    assert Path("a.lp").read_text() == MODEL and sorted(os.listdir()) == ["a.lp", "log"]


def slow_model(size=6000):
    """Its factors fill in, and take many seconds on any machine."""
    draw = random.Random(1)
    rows = [
        " + ".join(f"{draw.randint(1, 99)} x{j}" for j in {i, *draw.sample(range(size), 12)})
        for i in range(size)
    ]
    cost = " + ".join(f"x{j}" for j in range(size))
    return f"max\n{cost}\nst\n" + "".join(f"{row} <= 100\n" for row in rows) + "end\n"


def test_a_console_sees_progress_and_ctrl_c_gives_the_point_so_far():
    Path("slow.lp").write_text(slow_model())
    child, console = pty.fork()
    if not child:
        os.execvp("wine", ["wine", COMMAND, "solve", "slow.lp", "--output", "b.json"])
    try:
        shown = b""
        while b"solving:" not in re.sub(rb"\x1b\[[?\d]*\w", b"", shown):
            assert select.select([console], [], [], 120)[0]
            shown += os.read(console, 4096)
        os.write(console, b"\x03")
        with contextlib.suppress(OSError):  # at the end
            while select.select([console], [], [], 120)[0] and os.read(console, 4096):
                pass
    finally:
        os.close(console)
        status = os.waitpid(child, 0)[1]
    assert os.waitstatus_to_exitcode(status) == 130
    assert json.loads(Path("b.json").read_text())["status"] == "interrupted"
