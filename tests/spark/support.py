"""Helpers for the tests on Spark."""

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
