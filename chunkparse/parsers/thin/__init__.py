"""Thin parsers (Patrick and Nguyen 2004): a few levels of chunking, finished by a stored tree top."""
