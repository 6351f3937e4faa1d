import json
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

ROOT = Path(__file__).resolve().parents[3]
CAPACITORS = ROOT / "examples" / "capacitors.csv"


def command(*words):
    """What the `foxrel` command that came with the package prints."""
    line = [Path(sys.executable).with_name("foxrel"), *map(str, words)]
    return subprocess.run(line, check=True, capture_output=True, text=True).stdout.strip()


def report(*words):
    return json.loads(command(*words, "--format", "json"))


@pytest.fixture
def capacitors():
    return pd.read_csv(CAPACITORS, comment="#")
