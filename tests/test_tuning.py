"""What TUNED=1 turns on, and the short cuts that long ranges take."""

import pytest

from tests.harness import debugger, guest


@pytest.mark.parametrize("cases, boot", [("zeropage", "zeropage=on"), ("mapahead", "mapahead=32")])
def test_guest_suite(cases, boot):
    guest.suite(f"tuning '{cases}_*'", frames=1024, boot=boot)


def test_long_ranges():
    guest.suite("leakcheck abi_ranges", frames=200)


@pytest.mark.sweep
def test_programs_see_the_same_memory_when_tuned():
    guest.suite("abi_ranges && abi_paging && abi_mapped_files", frames=200, tuned=True)


def test_an_option_that_is_given_outranks_tuned():
    shared, own = (guest.run("sparse", frames=640, tuned=True, boot=boot).counters
                   for boot in ("", "zeropage=off"))
    assert shared["swap_pages_read"] == 0 and own["swap_pages_read"] > 50


def test_a_trace_refuses_what_it_could_not_show():
    refused = guest.attempt("true", boot="trace=8 zeropage=on")
    assert "cannot be recorded with zeropage= or mapahead=" in refused.stderr


def test_gdb_knows_the_zero_page(tmp_path):
    source = tmp_path / "mine.c"
    source.write_text("volatile char pages[3][4096];\n"
                      "int main(void) { pages[1][0] = pages[1][0] + 1; }\n")
    debugger.expect([
        ("vm catch zero pages[1]", ""), ("continue", ""), ("vm why", "map the shared zero page"),
        (debugger.UNTIL_RETRY, "-> frame .* P - U"), ("vm walk pages[1]", "the shared zero page"),
        ("vm check", "All is consistent"), ("vm step", "trap"),
        ("vm why", "replace the shared zero page"), (debugger.UNTIL_RETRY, "holds zeros"),
    ], CMD="mine", FILES=source, BOOT="zeropage=on")
