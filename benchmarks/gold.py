"""Treebank trees in the form of parsed output, and patterns to compare with NLTK's tgrep."""

from collections.abc import Sequence
from typing import Any

import pyarrow as pa

from chunkparse.batches.given import given_results
from chunkparse.extraction.extractor import SENTENCE, Extractor, extract
from chunkparse.trees.heads import read_head_table
from chunkparse.trees.tree import Tree

# The syntax that both languages have. NLTK cannot start a relation from a word, so none here does.
# Its >>, and >>' are left out too: they take any equal subtree for the node itself.
SHARED_PATTERNS = (
    *("NP", "NP|PP", "/^VB/", "/^N.*P$/ < NNP", 'i@"THE"', '"."', "* < CD", "NN < /ing$/", "IN < of|in"),
    *("NP < PP", "NP > PP", "VP << NNP", "NN >> SBAR", "NP <, DT", "DT >, NP", "NP <- NNS", "NN >- NP", "NP <: PRP"),
    *("PRP >: NP", "VP <2 NP", "NP >2 PP", "NP <-2 JJ", "S <<, PRP", "VP <<' NN", "S <<: VBG"),
    *("NP $ VP", "NP $. PP", "PP $, NP", "DT $.. NN", "NN $,, JJ", "NP . VP", "VP , NP", "MD .. NNP", "NNP ,, MD"),
    *("NP !< DT", "S !<< /^VB/", "NP < DT < JJ", "NP < DT & !< JJ", "NP < CD | < QP", "NP [< DT | < CD] $ VP"),
    *("VP < (PP < (IN < of|to))", "S < (NP $. (VP < MD)) !>> SBAR", "NP ![< NN | < NNS]"),
)


def as_results(trees: Sequence[Tree]) -> pa.Array:
    return given_results(trees, read_head_table("penn"))


def extracted(extractor: Extractor, results: pa.Array, texts: pa.Array | None = None) -> list[dict[str, Any]]:
    """The rows, each with the number of its input row as `row`."""
    names = ["row", *(field.name for field in (SENTENCE, *extractor.fields))]
    pieces = extract(extractor, results, texts)
    return [row for rows, columns, _ in pieces for row in pa.record_batch([rows, *columns], names).to_pylist()]


def our_matches(rows: list[dict[str, Any]]) -> list[tuple[int, str | None, int]]:
    """Each match's tree, its label, and the words that it covers."""
    return [(row["row"], row["label"], len(row["text"].split(" "))) for row in rows]


def tgrep_matches(found: list[list[Any]]) -> list[tuple[int, str | None, int]]:
    return [
        (number, None, 1) if isinstance(node, str) else (number, node.label(), len(node.leaves()))
        for number, nodes in enumerate(found)
        for node in nodes
    ]
