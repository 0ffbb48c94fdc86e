"""Runs on_s3a.py, which needs a JVM and a network of its own."""

import importlib.util
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from benchmarks.s3a import isolated, jars
from tests.support import require


def test_publishing_on_hadoops_s3a(java):
    require(importlib.util.find_spec("moto") and jars(), "S3A needs moto, and its jars in S3A_JARS")
    if not shutil.which("unshare") or subprocess.run(isolated("true")).returncode:
        pytest.skip("a cloud client runs only in a network namespace of its own")
    cases = Path(__file__).with_name("on_s3a.py")
    subprocess.run(isolated(sys.executable, "-m", "pytest", "-q", "--tb=short", str(cases)), check=True)
