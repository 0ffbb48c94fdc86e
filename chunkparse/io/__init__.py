"""Files in and out: storage, listing, the input formats and the Parquet writer."""
