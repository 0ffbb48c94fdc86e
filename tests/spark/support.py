"""Helpers for the tests on Spark."""

import os
import signal
from contextlib import contextmanager


@contextmanager
def configured(spark, settings):
    """The session with other settings for a while."""
    before = {key: spark.conf.get(key, None) for key in settings}
    for key, value in settings.items():
        spark.conf.set(key, value)
    try:
        yield
    finally:
        for key, value in before.items():
            spark.conf.unset(key) if value is None else spark.conf.set(key, value)


class DiesAtFirst:
    """A transform that passes its first column on, and is killed once, in the middle of a task."""

    kept, added = (0,), ()

    def __init__(self, sign):
        self.sign = sign

    def __call__(self, batch, counts):
        if counts["rows"] and not self.sign.exists():
            self.sign.touch()
            os.kill(os.getpid(), signal.SIGKILL)
        counts["rows"] += len(batch)
        yield [batch.column(0)]
