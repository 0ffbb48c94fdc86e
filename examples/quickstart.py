"""Write the example corpus as Parquet, parse it with the `parse` command, and show some of the result."""

import subprocess
import sys
from pathlib import Path

import pyarrow.json
import pyarrow.parquet as pq

corpus, parsed = Path("out/corpus.parquet"), Path("out/parsed")
corpus.parent.mkdir(exist_ok=True)
pq.write_table(pyarrow.json.read_json(Path(__file__).with_name("corpus.jsonl")), corpus)

command = ["parse", str(corpus), str(parsed), "--mode", "overwrite"]
print("$ chunkparse", *command, file=sys.stderr)
if code := subprocess.call([sys.executable, "-m", "chunkparse", *command]):
    sys.exit(code)

for row in pq.read_table(parsed).sort_by("id").slice(0, 3).to_pylist():
    for sentence in row["parse"]["sentences"]:
        print(row["id"], sentence["tree"])
