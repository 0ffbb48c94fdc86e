"""Jobs over corpora, whichever engine runs them. Nothing here imports Spark."""
