"""Every build of the vector loops."""

import os
import subprocess
import sys

import pytest
from running import ROOT

from nashqcp.numerics.vector import instruction_set


@pytest.mark.parametrize("build", ["portable", "scalar"])
def test_narrower_builds(build):
    if wanted := os.environ.get("NASHQCP_VECTOR"):
        assert instruction_set() == wanted
        return
    name = "test_generic_games_have_indices_that_sum_to_one[2x3x4]"
    listing = f"methods/test_all.py::{name}"
    command = [sys.executable, "-P", "-m", "pytest", "-q", __file__, listing]
    command += ["games/test_table.py", "methods/test_path.py"]
    ended = subprocess.run(
        command, env=os.environ | {"NASHQCP_VECTOR": build}, capture_output=True, cwd=ROOT / "tests"
    )
    assert ended.returncode == 0, ended.stdout.decode()
