"""Reading and writing corpora, whichever engine runs the job."""
