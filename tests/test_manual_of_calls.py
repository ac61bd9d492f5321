"""docs/system-calls.md names exactly the calls that the kernel has."""

import re

from tools.host import PROJECT


def test_the_manual_lists_every_call_and_no_other():
    table = (PROJECT / "kernel/syscall/call_list.h").read_text()
    manual = (PROJECT / "docs/system-calls.md").read_text()
    served = re.findall(r"^(?:WAITING_)?(?:CALL|ALIAS)\((\w+)", table, re.MULTILINE)
    lists = re.findall(r"^(?:-|These are as on Linux:) ((?:`\w+`(?:, )?)+)", manual, re.MULTILINE)
    listed = re.findall(r"`(\w+)`", "".join(lists))
    assert sorted(listed) == sorted(served)
