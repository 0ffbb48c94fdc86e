"""Incremental runs, interruptions, and two jobs on one output."""

import itertools
import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from chunkparse.io.storage import LocalStorage
from chunkparse.jobs import locking


class Folders:
    def __init__(self, root, cli):
        self.input, self.output, self.config, self.cli = root / "in", root / "out", root / "job.toml", cli
        self.config.write_text("")
        self.clock = itertools.count(1_700_000_000)

    def put(self, name, *ids, **columns):
        path = self.input / name
        path.parent.mkdir(parents=True, exist_ok=True)
        pq.write_table(pa.table({"id": ids, "text": [f"Row {number}." for number in ids], **columns}), path)
        os.utime(path, (next(self.clock),) * 2)

    def command(self, *options):
        return [
            "parse",
            self.input,
            self.output,
            "--mode=incremental",
            "--engine=local",
            "--config",
            self.config,
            *options,
        ]

    def run(self, *options):
        outcome = self.cli(*self.command(*options))
        assert outcome.code == 0, outcome.err
        report = json.loads((self.output / "_chunkparse.json").read_text())
        assert report["counts"]["documents"]["ok"] == len(self.ids())
        assert sorted(path.name for path in self.output.parent.iterdir()) == ["in", "job.toml", "out"]
        return report["run"]["counts"]["documents"]["ok"], self.ids()

    def ids(self):
        rows = pq.read_table(self.output).to_pylist()
        assert all(f" {row['id']})" in row["parse"]["sentences"][0]["tree"] for row in rows)
        return sorted(row["id"] for row in rows)


@pytest.fixture
def folders(tmp_path, cli):
    return Folders(tmp_path, cli)


def test_only_new_and_changed_files_are_parsed(folders, engine):
    for number in range(6):
        folders.put(f"day={number % 2}/{number} é.parquet", 10 * number, 10 * number + 1)
    everything = [0, 1, 10, 11, 20, 21, 30, 31, 40, 41, 50, 51]
    assert folders.run("--engine", engine, "--mode=error") == (12, everything)
    assert folders.run("--engine", engine) == (0, everything)
    folders.put("day=2/new.parquet", 60)
    folders.put("day=0/2 é.parquet", 22)
    assert folders.run("--engine", engine) == (2, [0, 1, 10, 11, 22, 30, 31, 40, 41, 50, 51, 60])
    folders.put("day=0/4 é.parquet", 42)
    assert folders.run("--engine", engine) == (1, [0, 1, 10, 11, 22, 30, 31, 42, 50, 51, 60])


def test_renamed_and_removed_files(folders):
    folders.put("a.parquet", 1)
    folders.put("b.parquet", 2)
    folders.run()
    (folders.input / "a.parquet").rename(folders.input / "c.parquet")
    (folders.input / "b.parquet").unlink()
    assert folders.run() == (0, [1, 2])
    folders.config.write_text("[incremental]\ndrop_removed = true")
    assert folders.run() == (0, [1])


def test_json_lines_may_leave_out_known_columns(folders):
    folders.input.mkdir()
    (folders.input / "a.jsonl").write_text('{"id": 1, "text": "Row 1.", "score": 0.5}')
    folders.run()
    (folders.input / "b.jsonl").write_text('{"text": "Row 2.", "id": 2}')
    assert folders.run() == (1, [1, 2])


def test_a_different_job_is_refused(folders, refused, tmp_path):
    folders.put("a.parquet", 1)
    folders.run()
    assert "different settings.omit; write to another output" in refused(*folders.command("--set=omit=tree"))
    assert "different model.kind, model.identity" in refused(*folders.command("--model=en-chunk"))
    assert "was made from" in refused(
        "parse", shutil.copytree(folders.input, tmp_path / "other"), *folders.command()[2:]
    )
    folders.put("b.parquet", 2, extra=[1])
    assert "extra: absent then, int64 now" in refused(*folders.command())
    assert folders.ids() == [1]


class Killed(BaseException):
    pass


def dies_at(step, monkeypatch):
    """From that change to the disk on, none happens, clean-up included; and the job looks dead."""
    steps = itertools.count()

    def fragile(original):
        def operation(*arguments):
            if next(steps) >= step:
                raise Killed
            return original(*arguments)

        return operation

    for name in ("write", "rename", "delete"):
        monkeypatch.setattr(LocalStorage, name, fragile(getattr(LocalStorage, name)))


@pytest.mark.parametrize(("mode", "is_first"), [("overwrite", False), ("incremental", False), ("incremental", True)])
def test_a_death_at_any_point_is_made_good(folders, monkeypatch, tmp_path_factory, mode, is_first):
    folders.put("a.parquet", 1)
    folders.put("b.parquet", 2)
    folders.run()
    saved = shutil.move(folders.output, tmp_path_factory.mktemp("saved"))
    folders.config.write_text("[incremental]\nstep_megabytes = 0")
    folders.put("b.parquet", 3)
    folders.put("c.parquet", 4)
    monkeypatch.setattr(locking, "_is_alive", lambda *_: False)
    parsed_again = set()
    for step in itertools.count():
        shutil.rmtree(folders.output, ignore_errors=True)
        if not is_first:
            shutil.copytree(saved, folders.output)
        try:
            with monkeypatch.context() as patch:
                dies_at(step, patch)
                assert folders.cli(*folders.command("--mode", mode)).code == 0
            break
        except Killed:
            if (folders.output / "_chunkparse.json").exists() or (folders.output / "_SUCCESS").exists():
                assert folders.ids() in ([1, 2], [1, 3, 4])
        count, ids = folders.run("--mode", mode)
        assert ids == [1, 3, 4]
        parsed_again.add(count)
    assert step > 6
    assert parsed_again >= ({3} if mode == "overwrite" else {0, 1, 2})


def test_an_output_that_a_dead_job_had_moved_away_comes_back(folders, refused):
    folders.put("a.parquet", 1)
    folders.run()
    dead = Path(locking.beside(str(folders.output), f"{'0' * 12}-1-{'0' * 8}"))  # from another machine
    dead.mkdir()
    folders.output.rename(dead / "old")
    assert "another job" in refused(*folders.command())
    os.utime(dead, (time.time() - locking.LEASE_SECONDS - 1,) * 2)
    assert "already exists" in refused(*folders.command("--mode=error"))
    assert folders.ids() == [1]


def test_a_second_job_is_refused_until_the_first_dies(folders):
    folders.put("a.parquet", 1)
    program = f"""
from chunkparse.jobs.locking import claim
from chunkparse.io.storage import LocalStorage
with claim(LocalStorage(), {str(folders.output)!r}):
    input("holding\\n")
"""
    with subprocess.Popen([sys.executable, "-c", program], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as first:
        first.stdout.readline()
        code, _, err = folders.cli(*folders.command())
        assert code == 4 and f"process {first.pid}" in err
        first.kill()
        first.stdout.read()
        os.waitid(os.P_PID, first.pid, os.WEXITED | os.WNOWAIT)  # dead, but still a zombie
        assert folders.run() == (1, [1])


def test_an_output_that_a_glob_would_read_is_refused(folders, refused):
    folders.put("a/a.parquet", 1)
    assert "lies inside the input" in refused("parse", f"{folders.input}/*", folders.input / "parsed", "--engine=local")
