"""What `make lab` writes, and how a submission is read. Grading is in tests/extra/test_labs.py."""

import errno
import io
import json
import random
import re
import tarfile
import zipfile
from dataclasses import astuple

import pytest

from tests import model
from tests.harness import front_door
from tests.lab_mistakes import MISTAKES, solution
from tools.course.labs import c_text, catalogue, edition, kit, models, plan, rules, submissions
from tools.course.labs.catalogue import LABS
from tools.course.labs.strings import Search, outcome
from tools.course.labs.write import handout, write_lab
from tools.host import PROJECT, ToolError, call

FILES = ["mm/paging/fault.c"]


def strings_of(step):
    return [models.String(tuple(words), int(frames[2:]), int(load_r[2:]))
            for frames, load_r, *words in (case.arguments.split() for case in step.cases)]


def answers_in(folder):
    """The labs of which some function, or some loop like Clock's, is in any file there."""
    texts = [file.read_bytes().decode(errors="replace") for file in folder.rglob("*")
             if file.is_file() and file.suffix != ".o"]
    clock = re.compile(r"= pool_advance_hand\(.*frame_test_and_clear_referenced\(", re.DOTALL)
    kernel = edition.solved_kernel()
    return {"clock" for text in texts if clock.search(text)} | {
        name for name, lab in LABS.items() for path, wanted in lab.functions.items()
        for function, item in c_text.functions(kernel.get(path, "")).items()
        if function in (wanted or ["policy_choose_victim"])
        and any(item.body in text for text in texts)}


@pytest.mark.parametrize("name", [pytest.param(name, marks=[pytest.mark.sweep] * (name != "cow"))
                                  for name in LABS])
def test_a_handout_has_no_answer_to_any_lab(name, tmp_path):
    write_lab(name, tmp_path)
    assert answers_in(tmp_path) == set()
    assert [file.name for file in (tmp_path / "tests").iterdir()] == ["vmbench.c"]
    assert not (tmp_path / "tools/course/labs/models.py").exists()
    assert "LAB.md" in (tmp_path / "README.md").read_text().splitlines()[0]
    for target in "test", "quiz":
        with pytest.raises(ToolError, match=f"`make {target}` is left out.*`make grade`"):
            call("make", target, cwd=tmp_path)
    for file, functions in LABS[name].functions.items():
        assert (tmp_path / file).read_text().count("Your code goes here") >= max(len(functions), 1)


@pytest.mark.sweep
def test_show_gives_the_answers_that_it_names(tmp_path):
    assert front_door.make("lab", LAB="swap", SHOW="walk cow", OUT=tmp_path).returncode == 0
    assert answers_in(tmp_path) == {"walk", "cow"}
    assert "is not empty, and was left" in front_door.make("lab", LAB="clock", OUT=tmp_path).stderr


def test_a_lab_that_cannot_be_finished_leaves_nothing(tmp_path, monkeypatch):
    def fill_the_disk(*_):
        raise OSError(errno.ENOSPC, "full")

    monkeypatch.setattr(edition, "_compile", fill_the_disk)
    with pytest.raises(OSError):
        write_lab("cow", tmp_path / "lab")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("name", LABS)
def test_a_handout_names_what_is_there(name):
    ours = catalogue.plan_for(name)
    text = handout(ours)
    assert sum(step.points for step in ours.steps) == 100 and plan.parse(ours.to_json()) == ours
    assert not re.search(r"\{\w+\}", text) and "make handin" in text
    assert all(f"`{function}()`" in text for names in ours.functions.values() for function in names)
    code = "".join(edition.kernel_for(name).values())
    assert [name for name in re.findall(r"`(\w+\()\)`", text) if name not in code] == []
    assert all(mistake.work(name) != solution(name) for mistake in MISTAKES[name].values())


@pytest.mark.parametrize("name", ["cow", "clock"])
def test_the_lecturer_has_the_same_steps_and_other_data(name):
    students, lecturers = (catalogue.plan_for(name, data=data) for data in ("", "lecturer "))
    assert students != lecturers
    for step, other in zip(students.steps, lecturers.steps, strict=True):
        assert (step.title, step.points) == (other.title, other.points)
        assert step.cases != other.cases or not (step.cases and step.points)


def test_a_short_lap_costs_its_own_step_and_the_long_one_whatever_the_data():
    for data in "", "apple ", "pear ", "plum ", "quince ":
        failed = {step.name for step in catalogue.plan_for("clock", data=data).steps
                  for string in strings_of(step) if outcome(models.Clock(), string)
                  != outcome(models.Clock("last after a lap"), string)}
        assert failed == {"lap", "long"}


@pytest.mark.parametrize("name, rule", [("clock", models.Clock()), ("clock", rules.Rule()),
                                        ("aging", models.Aging()), ("wsclock", models.WsClock())])
def test_the_labs_models_agree_with_the_judge(name, rule):
    for string in Search(rule, [], "", name == "aging", True).strings([40] * 50, writes=True):
        references = [(page, bool(write), ticks.count("|")) for page, write, ticks in
                      re.findall(r"(\w)(:w)?([ |]*)", " ".join(string.words))]
        result = model.RULES[name](model.Case(references, string.frames, tau=string.tau,
                                              load_r=string.load_r)).run()
        assert outcome(rule, string) == (
            result.victims, sorted(f"{page}@{time}" for time, page, _ in result.written))


def test_the_rules_keep_their_numbers():
    seeds, more = rules.every_rule("SEED"), rules.every_rule("RULE")
    assert kit.digest([astuple(rule)[1:] for rule in seeds]) == "e54300acf6fc1cd61cc1"
    assert kit.digest([astuple(rule)[1:] for rule in more]) == "9322f9ce526478e13b38"
    assert len({rule.in_words() for rule in more}) == len(more) > 3000
    with pytest.raises(ToolError, match="from 1 to"):
        rules.rule_for("RULE=0")


@pytest.mark.sweep
@pytest.mark.parametrize("variant", ["SEED=7", "RULE=7"])
def test_no_other_rule_passes_a_lab(variant):
    strings = [string for step in catalogue.plan_for("policy", variant).steps[::-1]
               for string in strings_of(step)]
    right = rules.rule_for(variant)
    results = [outcome(right, string) for string in strings]
    assert [right] == [rule for rule in rules.every_rule(variant[:4]) if all(
        outcome(rule, string) == result for string, result in zip(strings, results))]


def test_a_graft_takes_the_named_functions_and_what_they_need():
    given = "static int ours(void) { return 1; }\nstatic int theirs(void)\n{\n    todo();\n}\n"
    work = """#include "more.h"
        #define TWICE(x) (helper(x) * 2) /* } */
        static const char table[] = {'}', '{'};
        static int ours(void) { return 666; }
        static int unused(void) { return gone(); }
        static int helper(int x) { return table[x] + ours(); } // {
        int theirs(void) { if (1) { return TWICE(0); } }"""
    text = c_text.graft(given, work, "a.c", ["theirs"])
    assert list(c_text.functions(text)) == ["ours", "helper", "theirs"]
    assert "666" not in text and "todo" not in text and "table[] =" in text and "more.h" in text
    assert '#line 7 "a.c"\nint theirs' in text
    assert c_text.ignored_changes(given, work, ["theirs"]) == ["ours"]


def test_an_archive_is_read_and_never_unpacked(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("my lab\\mm\\paging\\fault.c", "\ufeffmine\r\n")
        archive.writestr("my lab/given/mm/paging/fault.c", "blank")
        archive.writestr("my lab/tools/fault.c", "another")
        archive.writestr("handin.json", json.dumps({"variant": "RULE=3"}))
    with tarfile.open(tmp_path / "b.tgz", "w:gz") as archive:
        (member := tarfile.TarInfo("../fault.c")).size = 4
        archive.addfile(member, io.BytesIO(b"mine"))
    assert submissions.read(tmp_path / "a.zip", FILES) == ({FILES[0]: "mine\n"}, "RULE=3")
    assert submissions.read(tmp_path / "b.tgz", FILES) == ({FILES[0]: "mine"}, "")
    assert sorted(file.name for file in tmp_path.iterdir()) == ["a.zip", "b.tgz"]
    with pytest.raises(kit.BadWork, match="several versions"):
        submissions.read(tmp_path, ["fault.c"])


def test_a_link_or_a_damaged_archive_gets_its_reason(tmp_path):
    (tmp_path / "fault.c").symlink_to(PROJECT / FILES[0])
    with pytest.raises(kit.BadWork, match="fault.c is missing"):
        submissions.read(tmp_path, FILES)
    with tarfile.open(cut := tmp_path / "cut.tgz", "w:gz") as archive:
        (member := tarfile.TarInfo("fault.c")).size = 50000
        archive.addfile(member, io.BytesIO(random.Random(1).randbytes(member.size)))
    cut.write_bytes(cut.read_bytes()[:30000])
    with pytest.raises(kit.BadWork, match="cannot be read"):
        submissions.read(cut, FILES)


def test_seeds_are_read_as_a_spreadsheet_saves_them(tmp_path):
    (file := tmp_path / "seeds.csv").write_text('\ufeffName;Rule\r\n"b; a" ;07\r\n;\r\nc;8\r\n')
    assert submissions.read_seeds(file) == {"b; a": "RULE=7", "c": "RULE=8"}
    file.write_text("name,seed\nc,1\nC,2\n")
    with pytest.raises(ToolError, match="row 3: C is there twice"):
        submissions.read_seeds(file)
    file.write_text("name,rule\nc,1,200\n")
    with pytest.raises(ToolError, match="row 2: expected a name and a whole number"):
        submissions.read_seeds(file)
