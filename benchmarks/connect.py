"""python -m benchmarks.connect [COPIES [ROUNDS [MODEL]]]: the DataFrame and SQL functions, classic and on Connect.

One JVM on one core serves both kinds of session, in alternating rounds. The corpus is ewt/train, with a file and a task
for each copy. A pass runs from the call that builds the query to the last row, and the rows are discarded. Speeds are
by the CPU time of the client, the JVM and the workers together. Each pass also prints its time by the clock.
"""

import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import psutil
import pyarrow as pa
import pyarrow.parquet as pq

from benchmarks.corpora import tokens_of, web_documents
from benchmarks.timing import pin_to_one_core, race, speed_table, timed
from chunkparse.engines.interface import EngineChoice
from chunkparse.models.loading import DEFAULT_MODEL
from chunkparse.models.store import SHIPPED
from chunkparse.spark import parse, register
from chunkparse.spark.session import start_session


@contextmanager
def connect_session(classic: Any) -> Iterator[Any]:
    """A client of a Connect server that runs, on a free port of loopback, in the JVM of a classic session."""
    os.environ.setdefault("GRPC_ENABLE_FORK_SUPPORT", "0")  # no forked process uses the channel
    from pyspark.sql.connect.session import SparkSession

    context = classic.sparkContext._jsc.sc()
    settings = context.conf()  # the JVM's own, where the server looks; getConf gives a copy
    settings.set("spark.connect.grpc.binding.address", "127.0.0.1")
    settings.set("spark.connect.grpc.binding.port", "0")
    service = getattr(getattr(classic._jvm.org.apache.spark.sql.connect.service, "SparkConnectService$"), "MODULE$")
    service.start(context)
    try:
        session = SparkSession(f"sc://127.0.0.1:{service.localPort()}")
        try:
            yield session
        finally:
            session.stop()
    finally:
        no_wait = classic._jvm.scala.Option.empty()
        service.stop(no_wait, no_wait)


def _discard(frame: Any) -> None:
    frame.write.format("noop").mode("overwrite").save()


def _by_function(session: Any, corpus: str, model: str) -> None:
    _discard(parse(session.read.parquet(corpus), model=model))


def _by_sql(session: Any, corpus: str) -> None:
    _discard(session.read.parquet(corpus).selectExpr("*", "parse(text)"))


def _cpu_seconds() -> float:
    family = [psutil.Process(), *psutil.Process().children(recursive=True)]
    spent = [process.cpu_times() for process in family]
    return float(sum(each.user + each.system + each.children_user + each.children_system for each in spent))


def _one_pass(name: str, work: Callable[[], None]) -> float:
    before = _cpu_seconds()
    elapsed = timed(work)()
    seconds = _cpu_seconds() - before
    print(f"{name}: {seconds:.2f} s of CPU in {elapsed:.2f} s", flush=True)
    return seconds


def main(copies: str = "8", rounds: str = "5", model: str = DEFAULT_MODEL) -> None:
    pin_to_one_core()
    texts = pa.array([document.text for document in web_documents("train")])
    one_file_a_task = {"spark.sql.files.openCostInBytes": "16m"}
    classic = start_session(EngineChoice(master="local[1]", spark=one_file_a_task))
    with tempfile.TemporaryDirectory() as corpus, connect_session(classic) as connect:
        for copy in range(int(copies)):
            pq.write_table(pa.table({"text": texts}), Path(corpus, f"{copy}.parquet"))
        register(connect, model)
        contestants = {
            "classic": partial(_by_function, classic, corpus, model),
            "Connect": partial(_by_function, connect, corpus, model),
            "Connect, the model by path": partial(_by_function, connect, corpus, str(SHIPPED / model)),
            "Connect, SQL": partial(_by_sql, connect, corpus),
        }
        tokens = int(copies) * len(tokens_of(texts).start)
        passes = {name: partial(_one_pass, name, work) for name, work in contestants.items()}
        speeds = race(passes, tokens, int(rounds), warm_ups=1)
    classic.stop()
    print(f"\n{model}, {tokens:,} tokens\n{speed_table(speeds, 'classic')}")


if __name__ == "__main__":
    main(*sys.argv[1:])
