"""The host's half of tests/guest/sleep_points.c: blkdebug holds one disk request at a time."""

import pytest

from tests.harness import guest, tap

NO_RULES = "# This only puts blkdebug in the way.\n"
SCENES = 29
COMMANDS = {"hold": "break {}_aio held", "await": "wait_break held", "release": "resume held"}


@pytest.mark.sweep("clock")
@pytest.mark.parametrize("policy_name, mode", [
    ("clock", "dma"), ("clock", "pio"), ("wsclock", "pio"), ("aging", "dma")])
def test_whatever_happens_to_a_page_in_transit(policy_name, mode):
    """A held DMA write has not yet read the page, and a held PIO write has.

    There is no periodic sync, whose request could be the one that is held.
    """
    with guest.shell(policy=policy_name, boot=f"ata={mode} sync=0", root_faults=NO_RULES,
                     swap_faults=NO_RULES) as shell:
        shell.send("leakcheck sleep_points; echo status $?\n")
        output = ""
        while (request := shell.expect(r"# (hold|await|release) (\w+) (\w+)\n|status \d+\n"))[1]:
            output += request.string[:request.start()]
            verb, drive, direction = request.groups()
            assert not shell.qmp.monitor(f'qemu-io {drive} "{COMMANDS[verb].format(direction)}"')
            shell.send("\n")
    output += request.string
    assert len(tap.require_passed(output)) == SCENES
    assert request[0] == "status 0\n", output
