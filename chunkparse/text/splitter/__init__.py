"""Judging the places where a sentence might end: candidates, then rules, then a small network."""
