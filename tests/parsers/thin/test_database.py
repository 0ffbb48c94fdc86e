import json

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from chunkparse.io.results import StoredResults
from chunkparse.io.storage import LocalStorage
from chunkparse.models.store import read_model
from chunkparse.parsers.thin.database import count_database, read_database, tree_entries
from chunkparse.parsers.thin.network import automaton_coverage
from chunkparse.trees.penn import parse_trees
from chunkparse.trees.treebanks import read_trees
from tests.support import FIXTURES, TINY

SAW = "(S (NP (DT The) (NN cat)) (VP (VBD saw) (NP (PRP it))) (. .))"
TRAIN = ("train", "tp3", "--data", TINY, "--set", "tagger.clusters=")


def rows_of(table):
    return sorted(tuple(row.values()) for row in table.to_pylist())


@pytest.fixture
def database(cli, tmp_path):
    assert cli("treetops", TINY, "--output", tmp_path / "tops", "--engine", "local").code == 0
    return tmp_path / "tops"


def test_the_entries_of_one_tree():
    entries = list(tree_entries(next(parse_trees(SAW)), 2))
    assert [entry[1:] for entry in entries if entry[0] == "top"] == [
        (0, "DT NN VBD PRP .", "(S (NP _ _) (VP _ (NP _)) _)"),
        (1, "[NP] VBD [NP] .", "(S _ (VP _ _) _)"),
        (2, "[NP] [VP] .", "(S _ _ _)"),
        (3, "[S]", "_"),
    ]
    assert {entry[1:] for entry in entries if entry[0] == "fragment"} == {
        (0, "VBD PRP", "(VP _ (NP _))"),
        (1, "[NP] VBD [NP] .", "(S _ (VP _ _) _)"),
    }
    assert {entry[2:] for entry in entries if entry[:2] == ("rule", 1)} == {
        ("[NP]", "_"),
        ("VBD [NP]", "(VP _ _)"),
        (".", "_"),
    }


def test_in_the_phrasal_reading_a_run_of_tags_takes_its_parents_label():
    entries = list(tree_entries(next(parse_trees(SAW)), 1, phrasal=True))
    assert [entry[2:] for entry in entries if entry[:2] == ("top", 1)] == [
        ("[NP] [VP] [NP] [S]", "(S _ (VP (* _) _) (* _))")
    ]
    assert {entry[2:] for entry in entries if entry[:2] == ("rule", 0)} == {
        *(("DT NN", "(NP _ _)"), ("VBD", "(VP _)"), ("PRP", "(NP _)"), (".", "(S _)"))
    }


@pytest.mark.parametrize(("version", "setting"), [("v1", "phrasal=false"), ("v2", "phrasal=true")])
def test_a_stored_database_trains_the_model_of_its_time(cli, tmp_path, version, setting):
    cli(*TRAIN, "--output", tmp_path / "counted", "--set", setting)
    outcome = cli(*TRAIN, "--output", tmp_path / "loaded", "--set", f"database={FIXTURES}/stored/{version}/treetops")
    assert ("is of format 1" in outcome.err) == (version == "v1")
    assert read_model(str(tmp_path / "counted")).archive == read_model(str(tmp_path / "loaded")).archive


def test_the_phrasal_automaton_accepts_more_than_the_pos_one():
    alike = SAW.replace("(PRP it)", "(NN food)") + SAW.replace("(VBD saw)", "(VBZ sees)")
    held_out = parse_trees(SAW + alike + "(INTJ (UH Oh))")
    assert automaton_coverage(count_database(list(parse_trees(SAW))), list(held_out)) == {"POS": 25, "phrasal": 75}


def test_the_job_sums_over_files_on_either_engine(cli, engine, tmp_path):
    copy, paths = tmp_path / "copy.mrg", [TINY, FIXTURES / "german.export"]
    copy.write_bytes(TINY.read_bytes())
    outcome = cli("treetops", *paths, copy, "--dev", TINY, "--output", tmp_path / "tops", "--engine", engine)
    assert outcome.out.split()[-4:] == ["POS", "100.00", "phrasal", "100.00"]
    wanted = count_database(read_trees([*paths, copy]))
    assert rows_of(read_database(StoredResults(LocalStorage()), str(tmp_path / "tops"))) == rows_of(wanted)


def test_the_job_reads_a_parquet_column(cli, tmp_path):
    pq.write_table(pa.table({"tree": [SAW, None, SAW]}), tmp_path / "trees.parquet")
    cli("treetops", tmp_path / "trees.parquet", "--output", tmp_path / "tops", "--engine", "local")
    assert rows_of(pq.read_table(tmp_path / "tops")) == rows_of(count_database(list(parse_trees(SAW * 2))))


def test_a_loaded_database_gives_the_same_model_as_a_counted_one(cli, database, tmp_path):
    cli(*TRAIN, "--output", tmp_path / "counted")
    cli(*TRAIN, "--output", tmp_path / "loaded", "--set", f"database={database}")
    counted, loaded = (read_model(str(tmp_path / name)) for name in ("counted", "loaded"))
    assert counted.archive == loaded.archive


@pytest.mark.parametrize(
    ("change", "message"),
    [({"format_version": 3}, "upgrade chunkparse"), ({"job": "rules"}, "not a tree-top database")],
)
def test_a_newer_or_foreign_database_is_refused(cli, database, tmp_path, change, message):
    report = database / "_chunkparse.json"
    report.write_text(json.dumps(json.loads(report.read_text()) | change))
    outcome = cli(*TRAIN, "--output", tmp_path / "model", "--set", f"database={database}")
    assert outcome.code == 1
    assert message in outcome.err.splitlines()[-1]


@pytest.mark.parametrize(
    ("column", "value", "message"),
    [("top", "(S _", "does not fit its bottom"), ("bottom", "ART", "fits none"), ("top", None, "build it again")],
)
def test_a_damaged_database_is_refused(cli, database, tmp_path, column, value, message):
    for file in database.glob("*.parquet"):
        rows = pq.read_table(file)
        pq.write_table(rows.drop([column]).append_column(column, pa.array([value] * len(rows), pa.string())), file)
    outcome = cli(*TRAIN, "--output", tmp_path / "model", "--set", f"database={database}")
    assert outcome.code == 1
    assert message in outcome.err.splitlines()[-1]
