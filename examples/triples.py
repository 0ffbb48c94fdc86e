"""From raw text to an answer in SQL: who did what, and when? Run it with python or spark-submit."""

import os
import sys
from pathlib import Path

from pyspark.sql import SparkSession

from chunkparse.spark import extract_triples

os.environ.setdefault("PYSPARK_PYTHON", sys.executable)  # so that the workers find chunkparse
spark = SparkSession.builder.config("spark.driver.host", "127.0.0.1").config("spark.ui.enabled", "false").getOrCreate()
corpus = spark.read.json(Path(__file__).resolve().with_name("corpus.jsonl").as_uri())

extract_triples(corpus, keep=["id"]).createOrReplaceTempView("triples")

spark.sql("""
    SELECT id, subject, predicate, object, time, round(confidence, 2) AS confidence
    FROM triples
    WHERE object IS NOT NULL AND stance = 'asserted' AND NOT negated AND confidence >= 0.4
    ORDER BY id, sentence, predicate_start
""").show(truncate=False)
