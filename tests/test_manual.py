"""What `make lint` finds in a page of the manual, and which commands get a link on the site."""

import html
import re
from urllib.parse import parse_qsl

import pytest

from tools.building import manual
from tools.web.manual.run_links import Linker

LINKER = Linker(["clock", "lru"], {"refs": {"POLICY", "FRAMES", "REFS", "STATE_FILE"}})


def test_lint_names_what_a_page_gets_wrong(tmp_path):
    (tmp_path / "other.md").write_text("# A `good` heading\n```\n# not one\n```\n")
    (page := tmp_path / "page.md").write_text(
        "[a](other.md#a-good-heading) `mm/policy.h` `clock.c` `mm/paging/pte.[ch]` `make -s run`\n"
        "[b](gone.md) [c](other.md#not-one) `mm/gone.c` `gone.py` `make gone`\n")
    assert list(manual.missing_in(page)) == [
        "the link to gone.md", "the link to other.md#not-one", "the path mm/gone.c",
        "the file gone.py", "make's target gone"]


@pytest.mark.parametrize("markdown, links", [
    ("`$ a | b & c`", [dict(frames="all", cmd="a | b & c")]),
    ("`make run CMD=cow`, then with `FRAMES=64`",
     [dict(frames="all", cmd="cow"), dict(frames="64", cmd="cow")]),
    ("```\nmake qemu FRAMES=32\n$ a\nshown\nmake qemu\n$ a\n```",
     [dict(frames="32", cmd="a"), dict(frames="all", cmd="a")]),
    ("```\n$ cat f.txt\npage R\n$ make -s refs POLICY='lru clock' STATE_FILE=f.txt\n```",
     [dict(policy="lru clock", state="page R\n")]),
    ("`make compare CMD=sleeper FRAMES='8 9'`", [dict(compare="sleeper", frames="8 9")]),
    # The page would run something else.
    ("`make run CMD=thrash\nIOPS=200`\n```\nmake run CMD=thrash \\\n  IOPS=200\n```", []),
    ("```\nmake qemu NODES=2\n$ numa\n```", []),
    ("`make run CMD=thrash IOPS=200` `make run CMD='…'` `make qemu` `make refs`", []),
    ("`make refs POLICY=mine REFS=1` `make refs STATE_FILE=unseen.txt` `make refs POLICY=all`", []),
    ("`make compare CMD=mine FRAMES=8` `make compare CMD=sleeper FRAMES=8 TICK=9`", []),
])
def test_a_link_runs_just_what_the_command_does(markdown, links):
    linked = LINKER.add_links(markdown)
    found = re.findall(r'href="\.\./index\.html#(.*?)"', linked)
    assert [dict(parse_qsl(html.unescape(link))) for link in found] == links
    assert re.sub(r'\n\n<p class="runs">.*</p>| <a .*?</a>', "", linked) == markdown
