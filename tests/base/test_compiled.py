import os
import subprocess
import sys

SOURCE = """
from perfcasc.base.compiled import kernel

@kernel()
def double(x):
    return 2 * x

print(double(21), sum(double.stats.cache_hits.values()))
"""


def run(script, **settings):
    environment = {name: value for name, value in os.environ.items() if "CACHE" not in name}
    command = [sys.executable, script]
    return subprocess.check_output(command, env=environment | settings, text=True).split()


def test_a_kernel_is_compiled_once(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(SOURCE)
    assert run(script) == ["42", "0"]
    assert run(script) == ["42", "1"]


def test_a_kernel_runs_where_no_cache_can_be_written(tmp_path):
    # Files in place of the folders stop even root from writing there.
    script, home = tmp_path / "script.py", tmp_path / "home"
    script.write_text(SOURCE)
    home.touch()
    (tmp_path / "__pycache__").touch()
    assert run(script, HOME=str(home)) == ["42", "0"]
    assert run(script, HOME=str(home)) == ["42", "0"]
