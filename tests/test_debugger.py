"""Real gdb on the real kernel: the manual's tour, the `vm` commands, and gdb's own."""

import json
import re
import shlex
import subprocess

import pytest

from tests.harness import debugger, front_door, guest
from tests.harness.debugger import UNTIL_RETRY
from tests.test_terminal import Terminal
from tools import build
from tools.debugger.launch import gdb_program
from tools.host import PROJECT

EVICTION = "(victim (write-back )?)?"
TOUR_STAGES = ["region map retry", "region read map retry",
               "region victim write-back read map retry", f"region {EVICTION}map retry"]
WALKED = ["main", "$esp", "fresh", "greeting", "hog", "&hog[63]", "shared", "&kernel_main", "0"]

STUDENTS_PROGRAM = """\
#include <sys/wait.h>
#include <sys/mman.h>
#include <unistd.h>
__attribute__((aligned(8192))) int far_away(int n) { return n + 1; }
__attribute__((aligned(8192))) void spin(void) { for (volatile int i = 0; i < 2000000; i++); }
int main(int argc, char **argv)
{
    spin();
    char *huge = mmap(0, 4 << 20, 3, MAP_PRIVATE | MAP_ANONYMOUS | MAP_HUGETLB, -1, 0);
    huge[5] = far_away(argc);
    spin();
    if (fork() == 0)
        execl("/bin/tour", "tour", (char *)0);
    wait(0);
}
"""

CRASHING_PROGRAM = """\
#include <stdlib.h>
#include <string.h>
void store(int *place) {
    place[1] = 1;
}
char pages[3][4096];
int main(int argc, char **argv)
{
    pages[1][0] = pages[2][0] = 1;
    if (argc == 2)
        store(0);
    if (argc == 3)
        return strlen(argv[argc]);
    if (argc == 4)
        return argc / (argc - 4);
    abort();
}
"""


@pytest.mark.sweep
def test_the_manuals_tour(policy):
    manual = (PROJECT / "docs/tour.md").read_text()
    tour = [UNTIL_RETRY if line == "vm step" else line
            for line in re.findall(r"^\(gdb\) (.*)", manual, re.MULTILINE)]
    walks = [line for place in WALKED for line in (
        f"vm walk {place}", f'eval "monitor gva2gpa %#x", (unsigned)({place})')]
    variables = dict(re.findall(r"(\w+)=(\w+)", re.search(r"```sh\nmake debug (.*)", manual)[1]))
    start, *outputs = debugger.session([*tour[:-1], *walks, tour[-1]], **variables, POLICY=policy,
                                       BOOT="tau=1000000000")

    assert "main () at user/demos/tour.c" in start and "error:" not in "".join(outputs)
    steps = [output for line, output in zip(tour, outputs) if line == UNTIL_RETRY]
    for number, (output, stages) in enumerate(zip(steps, TOUR_STAGES, strict=True), 1):
        assert re.fullmatch(stages, " ".join(re.findall(r"^\[([a-z-]+)\]", output, re.M))), output
        assert f"/* {number}. " in output.splitlines()[-1]
    assert f"[victim] {policy} chose frame" in steps[2] and "holds a copy of frame" in steps[3]
    assert re.search(r"fault_handle.*main \(\) at user/demos/tour.c", outputs[tour.index("bt")],
                     re.S)
    assert re.search(r"fault_handle \(address=0x080", outputs[tour.index("bt")])
    assert "rw-p [bss], which allows" in steps[0]
    before, after, retried = (output for line, output in zip(tour, outputs)
                              if line == "vm walk fresh")
    assert "P(present)=0" in before and "A(accessed)=0 D(dirty)=0" in after
    assert "A(accessed)=1 D(dirty)=1" in retried
    assert "All is consistent" in outputs[tour.index("vm check")]
    for line in ("vm walk shared", "vm walk shared in 4"):
        assert re.search(r"\A0x081.*Region \S+ rw-p \[bss\]", outputs[tour.index(line)], re.S)

    pairs = outputs[len(tour) - 1:-1]
    ours = [re.findall(r"Physical address (\w+), in frame \d+\n", text) for text in pairs[::2]]
    qemus = [re.findall(r"gpa: (\w+)", text) for text in pairs[1::2]]
    assert [[int(a, 0) for a in found] for found in ours] == \
        [[int(a, 0) for a in found] for found in qemus]
    assert 4 <= sum(map(len, ours)) < len(WALKED)


@pytest.mark.sweep
def test_looking_changes_nothing(tmp_path):
    looks = [("vm why", "The kernel will take a frame, read swap slot"),
             ("vm walk hog", "in swap slot"), ("vm x hog", "not in memory"),
             ("vm x /16 &hog[63]", "69 00 00"), ("vm x /9000 main", "55 "),
             ("vm maps", r"/bin/tour.*\[stack\]"), ("vm frames all", "32 of 32 frames"),
             ("vm policy all", "Policy clockpro.* hot #1"), ("vm swap all", "in pid 4"),
             ("vm ps", r"\* +4 .* tour"), ("vm stats", "faults_swap"), ("vm check", "consistent"),
             ("print frame_table[0]", "{frame 0: "),
             ("print *active_space->region_tree", "{0x.* r"),
             ("print kernel_directory[768]", "frame 0 P W - . . large"),
             ("info locals", "fault = {"), ("help vm step", "Usage: vm step")]
    dumps = [(f'monitor pmemsave 0 {8 << 20} "{tmp_path / name}"', "") for name in "ab"]
    debugger.expect([("vm catch swap hog", ""), ("continue", ""), dumps[0], *looks, dumps[1],
                     ("set var frames_used += 1", ""),
                     ("vm check", "Wrong: frames_used is 33, but there are 32")],
                    CMD="tour", FRAMES=32, MEM=8, POLICY="clockpro")
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()


@pytest.mark.sweep
def test_a_name_that_the_kernel_has_too_is_the_programs(tmp_path):
    source = tmp_path / "main.c"
    source.write_text("char frame_table[1 << 16];\nstatic char options[1 << 16];\n"
                      "int main(void) { frame_table[20000] = 1; return options[0]; }\n")
    debugger.expect([("print &frame_table", r"\) 0x80"),
                     ("vm catch zero &frame_table[20000]", ""), ("continue", r"\[trap\]"),
                     ("vm walk frame_table", r"\A0x080"), ("vm walk &options[9000]", r"\A0x080"),
                     ("vm walk &frames_used", r"\A0xc0"), ("vm walk $cr2", "first touch")],
                    CMD="main", FILES=source)


def test_plain_gdb_follows_a_students_program(tmp_path):
    source = tmp_path / "mine.c"
    source.write_text(STUDENTS_PROGRAM)
    start = debugger.expect([
        ("vm x far_away", "not in memory"), ("tbreak far_away", ""),
        ("next", r"\A9\t"), ("next", r"\A10\t"),
        ("vm walk huge", "PS.4 MiB.=1.*This is a 4 MiB page"),
        ("continue", r"far_away \(n=1\)"), ("finish", "Value returned is .* 2"),
        ("tbreak spin", ""), ("continue", r"spin \(\)"), ("finish", r"main \(.*mine.c:12"),
        ("break grow_old", "pending"),
        ("continue", r"grow_old \(\) at user/demos/tour.c"), ("bt",
                                                              r"main \(\) at user/demos/tour.c"),
    ], CMD="mine", FILES=source)
    assert re.search(r"main \(argc=1, .*mine.c:8", start)


def test_mistakes_get_a_sentence():
    build.make(build.TEST_DISK)
    debugger.expect([
        ("vm walk", "error: Give an address"), ("vm walk nothing", 'error: No symbol "nothing"'),
        ("vm walk 1.5", "error: 1.5 is not a 32-bit"), ("vm walk 0", "It is in no region"),
        ("vm walk 0 in 99", "error: There is no process 99"), ("vm x /0 0", "error: /0 is not"),
        ("vm x 0xffffffff", "Nothing is mapped"), ("vm why", "error: No page fault is being"),
        ("vm catch zebra", "error: .*Usage: vm catch"), ("vm maps 2", "has no address space"),
        ("vm frames some", "error: Usage"), ("vm fly", "error: There is no `vm fly`"),
        ("vm catch segv", ""), ("continue", "read 0x12345678"),
        ("vm why", "refuse the access, for no region"), ("vm step", r"\[exit\] crash"),
    ], CMD="crash wild", FILES=build.PROGRAMS / "crash")


def test_a_crash_stops_at_its_source_line(tmp_path):
    source = tmp_path / "mine.c"
    source.write_text(CRASHING_PROGRAM)
    debugger.expect([
        ("vm catch zero", ""), ("continue", r"\[trap\]"), ("vm catch zero", ""),
        ("print $first = address", "= 0x"),
        ("jump *$pc", r"\[trap\]"),  # Hits the breakpoint again, as QEMU now and then does.
        ("print address == $first", "= 0"),
        ("continue", r"signal SIGSEGV.*wrote to 0x00000004.* store .*mine.c:4\n4\t"),
        ("print place", r"= \(int \*\) 0x0"), ("vm why", "refuse the access, for no region"),
        ("up", "mine.c:11"),
        ("continue", r"signal SIGSEGV.*read 0x00000000.* in main .*mine.c:13"),
        ("continue", r"signal SIGFPE.* in main .*mine.c:15"),
        ("continue", r"signal SIGABRT.* in main .*mine.c:16"),
        ("continue", "The guest has finished"),
    ], CMD="mine 1; mine 1 2; mine 1 2 3; mine", FILES=source)


def test_a_panic_stops_at_its_source_line():
    debugger.expect([
        ("tbreak fault_serve", ""), ("continue", ""), ("set var fault = 0", ""),
        ("continue", r"has panicked.* fault_serve \(.*fault.c:\d+\n\d+\t.*fault->"),
        ("print fault", "0x0"),
    ], CMD="tour")


def test_layout_src_stays_whole(tmp_path):
    terminal = Terminal(tmp_path / "tmux")
    make = shlex.join(front_door.command("debug", CMD="tour", TIMEOUT=300, GDB_ARGS="-nx"))
    terminal.tmux("new-session", "-d", "-x", "120", "-y", "90", "-c", str(PROJECT),
                  "sh", "-c", f"{make}; echo make ended; read -r _")
    try:
        terminal.expect(r"\(gdb\)\Z")
        for line, answer in [("layout src", "In: main"), ("vm catch zero fresh", "will stop"),
                             ("continue", r"\[trap\]"), ("vm step", r"\[region\]"),
                             ("vm step", r"\[map\]"), ("continue", "The guest has finished")]:
            terminal.press(line, "Enter")
            terminal.expect(rf"(?s){answer}.*\(gdb\)")
        screen = terminal.expect("the parent still sees")
    finally:
        terminal.tmux("kill-server")
    source, commands = re.split(r"^remote Thread.*\n", screen, flags=re.MULTILINE)
    assert "machine_power_off" in source and not re.search(r"#0|\(gdb\)|parent still", source)
    assert re.search(r"^\[trap\] Page fault.*\n#0  fault_handle \(address=0x.*\n"
                     r"\(gdb\) vm step\n\[region\]", commands, re.MULTILINE), screen
    assert "hi: the parent still sees 'p'" in commands


def test_an_outside_debugger_connects_as_vs_code_does(tmp_path):
    """With commands of our own to connect, it ignores `cwd`, and starts gdb beside the program."""
    text = (PROJECT / ".vscode/launch.json").read_text()
    launch, = json.loads(text.replace("${workspaceFolder}", str(PROJECT)))["configurations"]
    early = ["vm why", "vm walk 0", "vm x 0", "vm maps", "vm frames", "vm policy", "vm swap",
             "vm ps", "vm stats", "vm check"]
    commands = [launch["customLaunchSetupCommands"][0]["text"], *early, "vm step", "vm why"]
    (tmp_path / "script.py").write_text(debugger.script(commands))
    with subprocess.Popen(front_door.command("qemu-gdb", CMD="echo hello", TIMEOUT=300),
                          cwd=PROJECT, env=front_door.environment(), stdin=subprocess.DEVNULL,
                          stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as qemu:
        assert any("Waiting for gdb" in line for line in qemu.stderr)
        program = PROJECT / launch["program"]
        output = subprocess.check_output([gdb_program(), "-nx", "-batch", program, "-x",
                                          tmp_path / "script.py"], cwd=program.parent, text=True,
                                         stderr=subprocess.STDOUT, timeout=300)
        assert qemu.stdout.read() == "hello\n"
    *refusals, step, why = debugger.split(output, commands)[2:]
    assert all("Paging is not on yet" in text for text in refusals)
    assert "[trap] Page fault" in step and "The kernel will" in why


@pytest.mark.sweep
def test_explain_narrates_every_fault():
    told = guest.run("explain time tour", frames=48).stderr
    lines = re.findall(r"^\[\d+\] (?:read |write) 0x\w{8} \S+ +(\S+) +frame \d+(.*)", told, re.M)
    assert f"\n{len(lines)} faults, " in told
    assert {"zero-fill", "file", "swap-in", "cow-copy"} <= {kind for kind, _ in lines}
    assert re.search(r"write 0x080\w+ bss +zero-fill", told)
    assert told.startswith("Each line is one page fault")
    assert all(f"\n  {word} " in told for word in {"victim", *(kind for kind, _ in lines)})
    assert all(" read swap slot " in rest for kind, rest in lines if kind == "swap-in")
    assert any(re.search(r"victim 0x\w+; wrote swap slot \d+", rest) for _, rest in lines)


def test_explain_passes_the_status_on_and_names_a_refusal():
    result = guest.run("explain crash wild; echo $?; explain nothing; echo $?")
    assert result.stdout == "139\n127\n"
    assert re.search(r"read +0x12345678 no region refused", result.stderr)
