"""Write the example corpus as Parquet, parse it, count its facts, and show some trees and some facts."""

import subprocess
import sys
from pathlib import Path

import pyarrow.json
import pyarrow.parquet as pq

SHOWN_FACTS = 5


def run(*arguments: object) -> None:
    command = [*map(str, arguments), "--mode", "overwrite"]
    print("$ chunkparse", *command, file=sys.stderr)
    if code := subprocess.call([sys.executable, "-m", "chunkparse", *command]):
        sys.exit(code)


corpus, parsed, facts = Path("out/corpus.parquet"), Path("out/parsed"), Path("out/facts")
corpus.parent.mkdir(exist_ok=True)
pq.write_table(pyarrow.json.read_json(Path(__file__).with_name("corpus.jsonl")), corpus)
run("parse", corpus, parsed)
run("facts", parsed, facts, "--engine", "local")

for row in pq.read_table(parsed).sort_by("id").slice(0, 3).to_pylist():
    for sentence in row["parse"]["sentences"]:
        print(row["id"], sentence["tree"])

print("\nThe surest facts:")
affirmed = pq.read_table(facts, filters=[("negated", "=", False)])
for fact in affirmed.sort_by([("confidence", "descending")]).slice(0, SHOWN_FACTS).to_pylist():
    print(fact["subject"], fact["predicate"], fact["object"], sep=" | ")
