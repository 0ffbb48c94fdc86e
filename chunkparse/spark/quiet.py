"""Starting Spark's JVM without its start-up chatter, which no setting turns off. All else that it says gets through."""

import os
import re
import threading
from contextlib import suppress

from pyspark import SparkConf, SparkContext
from pyspark.java_gateway import launch_gateway

_STDERR = 2
_LAST_WORDS_SECONDS = 2
_START_UP_LINE = re.compile(
    rb"WARNING: Using incubator modules"
    rb"|Using Spark's default log4j profile"
    rb"|Setting (default|Spark) log level to"
    rb"|To adjust logging level use"
    rb"|.* WARN NativeCodeLoader: Unable to load native-hadoop"
)


def _forward(pipe: int) -> None:
    with os.fdopen(pipe, "rb") as lines:
        for line in lines:
            if not _START_UP_LINE.match(line):
                with suppress(OSError):  # the JVM would block if we stopped reading
                    os.write(_STDERR, line)


def launch_quietly(conf: SparkConf) -> None:
    """Start the JVM for the session to come, unless there is one."""
    if SparkContext._gateway is not None:
        return
    ours, theirs = os.pipe()
    forwarder = threading.Thread(target=_forward, args=(ours,), daemon=True)
    forwarder.start()
    try:
        try:
            gateway = launch_gateway(conf, {"stderr": theirs})
        finally:
            os.close(theirs)
    except Exception:
        forwarder.join(_LAST_WORDS_SECONDS)  # they say why it did not start
        raise
    SparkContext._ensure_initialized(gateway=gateway)
