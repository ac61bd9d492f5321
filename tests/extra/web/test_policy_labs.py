"""The policy labs in the page, held against `make grade` and `make grade-all`."""

import csv
import json
import re

import pytest

from tests.harness import front_door, own_policy
from tests.lab_mistakes import MISTAKES, solution
from tools import build
from tools.course.labs import catalogue, edition, kit, marks
from tools.web import labs
from tools.web import own_policy as site_part

DOCUMENTS = {"policy": "lab-policy-seed1"}


def begin(visitor, lab):
    own_policy.text(visitor.open())
    visitor.choose("#lab-choice", DOCUMENTS.get(lab, f"lab-{lab}"))
    return visitor


def mark(visitor, work):
    (text,) = work.values()
    own_policy.write(visitor, text).press("#lab-mark")
    visitor.until(lambda: not visitor.text("#lab-stop"))
    return int(re.match(r"Score: (\d+) of 100", visitor.text("#lab-status"))[1])


def steps(visitor):
    return visitor.script("""return [...document.querySelectorAll("#lab-marks li")].map(step =>
        [step.className, ...Array.from(step.querySelectorAll("dd"), each => each.textContent)])""")


@pytest.mark.every_browser
def test_a_lab_is_begun_and_marked(visitor):
    assert own_policy.text(begin(visitor, "clock")) == \
        edition.kernel_for("clock")["mm/policy/clock.c"]
    assert "The frames stand in a circle" in visitor.text("#lab-handout")
    assert mark(visitor, MISTAKES["clock"]["no_second_chance"].work("clock")) == 0
    assert [step[0] for step in steps(visitor)[:3]] == ["passed", "passed", "failed"]
    visitor.press("#lab-marks button")
    assert re.match(r"Done: \d+ faults under own", visitor.exercise())

    text = own_policy.text(visitor)
    assert own_policy.text(visitor.open()) == text
    assert visitor.value("#lab-choice") == "lab-clock"


@pytest.mark.parametrize("lab", labs.POLICY_LABS)
def test_a_right_answer_earns_all(visitor, lab):
    assert mark(begin(visitor, lab), solution(lab)) == 100
    own_policy.write(visitor, "")
    assert "has changed" in visitor.text("#lab-stale")


@pytest.mark.parametrize("lab, name", [
    ("clock", "one_lap"), ("aging", "seven_bits"), ("wsclock", "dirty_is_skipped"),
    ("wsclock", "lap_counts_pinned"), ("policy", "SEED=2")])
def test_a_mistake_gets_the_marks_and_words_of_make_grade(visitor, lab, name):
    work = solution(lab, name) if lab == "policy" else MISTAKES[lab][name].work(lab)
    score = mark(begin(visitor, lab), work)
    plan = catalogue.plan_for(lab)
    theirs = list(marks.mark_work(plan, kit.prepare(plan, edition.kernel_for(lab)), work,
                                  plan.steps))
    assert score == marks.score(theirs) < 100
    for (verdict, *words), their in zip(steps(visitor), theirs, strict=True):
        assert (verdict == "failed") == bool(their.complaint)
        if len(words) > 1:
            expected, seen, think = words[:3]
            said = " ".join(their.complaint.replace("`", "").split())
            assert f"expected: {expected} seen: " in said
            assert re.search(f"think: {re.escape(think)} (watch|look): ", said)
            assert seen in said or ("returned null" in seen and "returned null" in said)


def test_the_archive_is_marked_by_grade_all(visitor, tmp_path):
    own_policy.write(begin(visitor, "policy"), *solution("policy").values())
    name, contents = own_policy.download(visitor, "#lab-handin")
    assert name == "policy-handin.zip"
    (tmp_path / "class").mkdir()
    (tmp_path / "class" / name).write_bytes(contents)
    done = front_door.make("grade-all", LAB="policy", SUBMISSIONS=tmp_path / "class",
                           CSV=tmp_path / "marks.csv")
    assert done.returncode == 0, done.stderr
    (row,) = csv.DictReader((tmp_path / "marks.csv").read_text().splitlines())
    assert (row["points"], row["note"]) == ("100", "")


def test_show_chooses_the_answers_and_seeds_the_rules(tmp_path, monkeypatch):
    (tmp_path / "seeds.csv").write_text("name,rule\nfirst student,12\nsecond student,7\n")
    for module in labs, site_part:
        monkeypatch.setattr(module, "LABS_FILE", tmp_path / "labs.json")
    monkeypatch.setenv("SHOW", "aging")
    monkeypatch.setenv("SEEDS", str(tmp_path / "seeds.csv"))
    labs.main()
    stored = site_part.add_to({"kernels": {}}, bytes.decode, lambda kernel: {})["policyKit"]
    assert "first student" not in stored
    stored = json.loads(stored)
    assert [lab["variant"] for lab in stored["labs"]] == ["", "", "", "RULE=7", "RULE=12"]

    edition.write(tmp_path / "copy", None, ["aging"], [])
    in_handout = {name for name in build.policies()
                  if (tmp_path / f"copy/mm/policy/{name}.c").read_text() == own_policy.source(name)}
    assert set(stored["examples"]) == in_handout
    assert "aging" in in_handout and not {"clock", "eclock", "wsclock"} & in_handout
