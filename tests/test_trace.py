"""Traces: the method's error, the file format, and the exports."""

import csv
import gzip
import hashlib
import io
import random

import pytest

from tests.harness import front_door, guest
from tools.host import PROJECT, ToolError
from tools.trace import export, file, record

STORED = PROJECT / "tests/data"


def exported(write, trace):
    output = io.StringIO(newline="")
    write(trace, output)
    return output.getvalue()


@pytest.mark.sweep
def test_tracing_survives_torture():
    trace = record.record_command(guest.machine(policy="wsclock", frames=48), "torture 1 60 2")
    assert trace.complete and not trace.failure


def test_a_trace_that_reaches_its_limit_says_so(tmp_path):
    path = tmp_path / "short.trace"
    done = front_door.make("trace", CMD="echo hello", TRACE=path, TRACE_LIMIT=500)
    assert done.stdout == "hello\n" and "reached TRACE_LIMIT" in done.stderr
    done = front_door.make("trace-csv", TRACE=path)
    assert ",cut_short," in done.stdout.splitlines()[-1] and "cut short" in done.stderr


@pytest.mark.parametrize("name, events, digest", [
    ("program-v1", 7224, "92c173d9067658ca02504076db0e86b5"),
    ("program-v2", 4655, "be72ca5530e639ee2d5f2f94720e8758"),
    ("string-v1", 40, "a1b2eb3d642697f6676a37ad8aab3f9b")])
def test_stored_traces_still_open_whole(name, events, digest, tmp_path):
    """Each was written when its version was new. Never record them again."""
    trace = file.read(STORED / f"{name}.trace")
    assert len(trace) == events
    assert hashlib.md5(exported(export.write_csv, trace).encode()).hexdigest() == digest
    file.write(trace, tmp_path / "again")
    assert file.read(tmp_path / "again") == trace


def test_pages_are_one_decimal_number_a_line():
    assert front_door.make("trace-pages", TRACE=STORED / "string-v1.trace").stdout == \
        "7\n0\n1\n2\n0\n3\n"
    lines = exported(export.write_pages, file.read(STORED / "program-v1.trace")).splitlines()
    assert len(lines) == 3370 and all(line.isdecimal() for line in lines)


def test_names_stay_text_in_the_csv():
    trace = file.read(STORED / "program-v1.trace")
    trace.command = '=1+1,"x"\ny'
    trace.processes[0] = trace.processes[0]._replace(name="@SUM(1)")
    rows = list(csv.DictReader(io.StringIO(exported(export.write_csv, trace), newline="")))
    assert rows[0]["detail"] == "'" + trace.command
    assert rows[2]["program"] == "'@SUM(1)"


@pytest.mark.parametrize("change, message", [
    (lambda data: b"", "is empty"), (lambda data: b"7\n0\n1\n", "is not a Faultline trace"),
    (lambda data: data[:9], "is truncated"), (lambda data: data[:-20], "is truncated"),
    (lambda data: data.replace(b" 1\n", b" 9\n", 1), "is a trace of version 9"),
    (lambda data: data[:-8] + bytes(8), "is damaged")])
def test_a_bad_trace_is_refused_with_the_cause(change, message, tmp_path):
    (tmp_path / "bad").write_bytes(change((STORED / "string-v1.trace").read_bytes()))
    with pytest.raises(ToolError, match=message):
        file.read(tmp_path / "bad")


def test_damage_under_the_checksum_never_gives_a_traceback(tmp_path):
    line, _, body = (STORED / "string-v1.trace").read_bytes().partition(b"\n")
    draw, refused = random.Random(1), 0
    for _ in range(500):
        contents = bytearray(gzip.decompress(body))
        contents[draw.randrange(len(contents))] = draw.choice(b'\x00\xff9-"[')
        (tmp_path / "bad").write_bytes(line + b"\n" + gzip.compress(contents))
        try:
            exported(export.write_csv, file.read(tmp_path / "bad"))
        except ToolError:
            refused += 1
    assert 100 < refused < 500


def test_a_file_that_is_no_trace_is_not_overwritten(tmp_path):
    (tmp_path / "notes").write_text("mine")
    assert "is not a trace" in front_door.make("trace", CMD="true", TRACE=tmp_path / "notes").stderr
    assert (tmp_path / "notes").read_text() == "mine"
