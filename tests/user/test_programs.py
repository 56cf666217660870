"""Programs in other languages, with the real compilers and interpreters."""

import shutil
import subprocess
import sys

import psutil
import pytest

from tests.helpers import ROOT, analysed, invoke, need, stored_errors, until, write_files

SMALL = "--dim", 8, "--func", "1,4", "--runs", 2, "--evals-per-dim", 20, "--jobs", 1
LANGUAGES = {
    "g++": ("g++ -std=c++17 -ffp-contract=off search.cpp -o search", "./search {shrink=0.5}"),
    "javac": ("javac -d build Search.java Malsbench.java", "java -cp build Search {shrink=0.5}"),
    "octave": ("", "octave --eval 'shrink={shrink=0.5}; search'"),
}


@pytest.fixture
def examples(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(ROOT / "examples" / "programs", tmp_path / "programs"))


@pytest.mark.parametrize("tool", LANGUAGES)
def test_each_language_gives_pythons_rows(examples, tmp_path, tool):
    need(tool)
    build, command = LANGUAGES[tool]
    if build:
        subprocess.run(build.split(), check=True)
    flags = "--program", f"mine={command}", "--set", "shrink=0.7", *SMALL, "--out", tmp_path / "out"
    invoke("run", "--alg", "search.py:search", *flags)
    rows = stored_errors(tmp_path / "out")
    theirs = {key[1:]: row for key, row in rows.items() if key.algorithm == "mine[shrink=0.7]"}
    ours = {key[1:]: row for key, row in rows.items() if key.algorithm.startswith("search:")}
    assert theirs == ours and len(set(ours.values())) == 4
    adapter = {"g++": "search", "javac": "build/Malsbench.class", "octave": "malsbench_connect.m"}
    with (tmp_path / "programs" / adapter[tool]).open("ab") as file:
        file.write(b"\n")
    assert "4 of 4 runs are left" in invoke("run", *flags, "--dry-run", code=int(tool == "javac"))


def test_the_header_is_plain_c(examples):
    need("gcc")
    flags = "-std=c99 -Wall -Wextra -pedantic -Werror -fsyntax-only -x c malsbench.h"
    assert subprocess.run(["gcc", *flags.split()]).returncode == 0


# A program that speaks the protocol by itself, as docs/programs.md describes it
BARE = """
import os, struct, subprocess, sys, time
def send(*numbers):
    requests.write(struct.pack(f"<{len(numbers)}d", *numbers))
def receive(count):
    return struct.unpack(f"<{int(count)}d", replies.read(8 * int(count)))
def connect():
    global requests, replies
    requests = open(os.environ["MALSBENCH_REQUESTS"], "wb", 0)
    replies = open(os.environ["MALSBENCH_REPLIES"], "rb")
    send(1)
    return receive(2 * receive(3)[0])
print("my last words", file=sys.stderr, flush=True)
"""
ONE_RUN = "--dim", 8, "--func", 1, "--runs", 1, "--evals-per-dim", 1, "--jobs", 1


def run_bare(folder, body, *flags, code=0):
    write_files(folder, bare_py=BARE + body)
    program = f'bare="{sys.executable}" "{folder / "bare.py"}"'
    return invoke("run", "--program", program, *ONE_RUN, *flags, "--out", folder / "out", code=code)


def test_a_batch_ends_with_the_budget_and_a_change_is_a_revision(tmp_path):
    body = (
        "connect(); send(5, *[0] * 40); receive(6); send(5, *[1] * 40); assert receive(4)[0] == 3"
    )
    assert "1 runs to make" in run_bare(tmp_path, body)
    assert [row[1] for row in stored_errors(tmp_path / "out").values()] == [8]
    assert "0 runs to make" in run_bare(tmp_path, body + "; pass", "--harmless")
    assert "are now bare@" in run_bare(tmp_path, body)
    assert set(analysed(tmp_path / "out").pool.families.values()) == {"bare"}


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("sys.exit(3)", "(exit code 3) before it connected"),
        ("time.sleep(99)", "did not connect within 3 seconds"),
        ("connect(); send(1, *[0] * 8); receive(2); sys.exit(5)", "ended with exit code 5"),
        ("connect(); send(1e15); time.sleep(99)", "announced 1e+15 points"),
        ("connect(); requests.write(b'nonsense'); time.sleep(99)", "where a request has 1 to"),
        ("connect(); send(2, 0, 0)", "in the middle of a message"),
        ("connect(); send(1, *[101] * 8); time.sleep(99)", "101.0 is outside the bounds"),
    ],
)
def test_a_faulty_program_fails_its_run_and_leaves_nothing(tmp_path, monkeypatch, body, message):
    monkeypatch.setenv("MALSBENCH_CONNECT_SECONDS", "3")
    helper = "subprocess.Popen([sys.executable, '-c', 'import time; time.sleep(99)', __file__]); "
    output = run_bare(tmp_path, helper + body, code=1)
    assert message in output and "my last words" in output

    def all_are_gone():
        commands = [p.info["cmdline"] or [] for p in psutil.process_iter(["cmdline"])]
        return not any(str(tmp_path / "bare.py") in words for words in commands)

    assert until(all_are_gone, seconds=10)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--program", "mine=./absent"], "Cannot start ./absent"),
        (["--program", "./search"], "NAME=COMMAND"),
        (["--program", "de=./search"], "name of a built-in algorithm"),
        (["--program", 'mine="./search'], "Check its quotes"),
        (["--program", "mine=./search", "--set", "a=1"], "Put {a=DEFAULT} into its command"),
    ],
)
def test_bad_programs(tmp_path, flags, message):
    assert message in invoke("run", *flags, *ONE_RUN, "--out", tmp_path, code=1)


def test_a_config_names_programs_from_its_own_folder(tmp_path):
    write_files(
        tmp_path, bare_py=BARE + "connect(); send(1, *[float(sys.argv[1])] * 8); receive(2)"
    )
    (tmp_path / "c.toml").write_text(
        "alg = ['de', 'bare', 'bare[x=2]']\n"
        f"program.bare = ['{sys.executable}', 'bare.py', '{{x=1}}']"
    )
    invoke("run", "--config", tmp_path / "c.toml", *ONE_RUN, "--out", tmp_path / "out")
    assert len(set(stored_errors(tmp_path / "out").values())) == 3
