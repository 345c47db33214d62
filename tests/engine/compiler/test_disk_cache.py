import os
import subprocess
import sys

import pytest

SCRIPT = """
from explorer.engine.compiler.kernel import kernel


@kernel
def square(x):
    return x * x


print(square(1.5), "loaded" if square.stats.cache_hits else "compiled")
"""


@pytest.fixture
def run(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)

    def run():
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        done = subprocess.run([sys.executable, tmp_path / "script.py"], env=environment, capture_output=True)
        assert (done.returncode, done.stderr) == (0, b"")
        return done.stdout.decode().strip()

    return run


def test_a_damaged_file_is_rebuilt_in_silence(run, tmp_path):
    assert run() == "2.25 compiled"
    (path,) = (path for path in (tmp_path / "cache").rglob("*") if path.is_file())
    whole = path.read_bytes()
    middle = len(whole) // 2
    for damaged in (b"", whole[:middle], whole[:middle] + bytes([whole[middle] ^ 1]) + whole[middle + 1 :]):
        path.write_bytes(damaged)
        assert run() == "2.25 compiled"
    assert run() == "2.25 loaded"


def test_older_versions_kernels_are_removed_but_not_those_of_another_installation_in_use(run, tmp_path):
    run()
    (own,) = (tmp_path / "cache").iterdir()
    in_use, unused = "kernels-00000000-000000000000", "kernels-11111111-000000000000"
    for name in (f"{own.name[:-12]}000000000000", "kernels-0123456789ab", in_use, unused, "kernels-of-wheat"):
        (tmp_path / "cache" / name / "inner").mkdir(parents=True)
    os.utime(tmp_path / "cache" / unused, (0, 0))
    assert run() == "2.25 loaded"
    assert {path.name for path in (tmp_path / "cache").iterdir()} == {own.name, in_use, "kernels-of-wheat"}
