"""Linux judges our expectations: the suites named abi_* must pass on it too. One boot runs all."""

import pytest

from tests.harness import linux, tap
from tools import build
from tools.host import PROJECT
from tools.runner.machine import Machine

SUITES = sorted(path.name.split(".")[0] for path in PROJECT.glob("tests/guest/abi_*"))
SEPARATOR = "=== next suite ===\n"

pytestmark = pytest.mark.xdist_group("linux")


@pytest.fixture(scope="module")
def outputs():
    build.make(build.TEST_DISK)
    command = "".join(f"{suite}; echo status $?; echo {SEPARATOR}" for suite in SUITES)
    result = linux.run(Machine(root=build.TEST_DISK, boot="hugepages=4", timeout=900), command)
    assert not result.failure, result.stdout + result.stderr
    return dict(zip(SUITES, result.stdout.split(SEPARATOR)))


@pytest.mark.parametrize("suite", SUITES)
def test_suite_passes_on_linux(outputs, suite):
    tap.require_passed(outputs[suite])
    assert outputs[suite].endswith("status 0\n")


def test_placement_passes_on_linux():
    build.make(build.TEST_DISK)
    nodes, all_but_full = 4, "[!f]*"
    result = linux.run(Machine(root=build.TEST_DISK, nodes=nodes),
                       f"export NODE_MIB={linux.MEMORY // nodes}; placement '{all_but_full}'")
    tap.require_passed(result.stdout)
    assert not result.failure and "ok 4 " in result.stdout, result.stdout + result.stderr
