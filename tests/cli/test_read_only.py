"""A folder that cannot be written gets one line and status 2, and loses nothing."""

import os

import pytest

from tests.support import harness
from tests.support.processes import BENCH, call, posix_only

pytestmark = posix_only


def bench_obeying_permissions(folder, *arguments):
    """Root writes anywhere, unless it gives up the capability to."""
    as_anybody = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"] if os.geteuid() == 0 else []
    return call(folder, *as_anybody, *BENCH, *arguments)


def assert_refused(done):
    (line,) = (done.stdout + done.stderr).strip().splitlines()
    assert (done.returncode, "cannot be written" in line) == (2, True)


def test_a_new_run_is_refused_and_a_plan_is_not(tmp_path):
    tmp_path.chmod(0o555)
    options = ["--beacon", "example:homing", "-k", "sweep"]
    assert_refused(bench_obeying_permissions(tmp_path, "run", *options, "--run-dir", "new/run"))
    assert bench_obeying_permissions(tmp_path, "plan", *options).returncode == 0


@pytest.mark.parametrize("read_only", [".", "record.sqlite"])
def test_a_resumed_run_is_refused_and_left_as_it_was(tmp_path, read_only):
    folder = harness.run(tmp_path, []).run.folder
    before = {path: path.read_bytes() for path in folder.iterdir() if path.is_file()}
    (folder / read_only).chmod(0o555)
    assert_refused(bench_obeying_permissions(tmp_path, "run", "--resume", "--run-dir", folder))
    assert {path: path.read_bytes() for path in folder.iterdir() if path.is_file()} == before
