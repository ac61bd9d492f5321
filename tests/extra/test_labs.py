"""`make test-labs`: each lab is graded unwritten, right, and with a fault in each clause.

The tests with `quick` in their names are those that CI runs.
"""

import csv
import json
import os
import re
import shlex
import shutil
import subprocess
import zipfile
from functools import cache
from xml.etree import ElementTree

import pytest

from tests.harness import debugger, front_door
from tests.lab_mistakes import MISTAKES, VARIANT, solution
from tools import build
from tools.course.labs import catalogue, edition, kit, marks
from tools.course.labs.catalogue import LABS
from tools.course.labs.write import write_lab
from tools.host import PROJECT

RELEASED = PROJECT / "tests/data/released-4206389/labs"
NEW_LABS = ("walk", "aging", "wsclock")
LAST_CENTURY = (0, 0)
HALF_THE_LIMITS = 0.5  # A right answer that is slower than ours must pass too.


@cache
def lecturers(lab, variant=VARIANT):
    plan = catalogue.plan_for(lab, variant, "lecturer ")
    return plan, kit.prepare(plan, edition.kernel_for(lab))


def mark(lab, work, step=None, variant=VARIANT, patience=1):
    plan, ours = lecturers(lab, variant)
    steps = [each for each in plan.steps if step in (None, each.name)]
    earned = list(marks.mark_work(plan, ours, work, steps, patience))
    print(*earned, sep="")
    return earned


def released(lab):
    return {path: (RELEASED / lab / path).read_text() for path in LABS[lab].functions}


@pytest.mark.parametrize("lab", LABS)
def test_unwritten_earns_nothing(lab):
    earned = mark(lab, edition.kernel_for(lab))
    assert all(re.search(r"still to be written|returned\s+null|tried only", each.complaint)
               for each in earned)


@pytest.mark.parametrize("lab", LABS)
def test_quick_right_earns_all(lab):
    assert marks.failures(mark(lab, solution(lab, VARIANT), patience=HALF_THE_LIMITS)) == 0


@pytest.mark.parametrize("lab", [lab for lab in LABS if lab not in NEW_LABS])
def test_quick_what_was_handed_in_for_a_release_still_earns_all(lab):
    assert marks.score(mark(lab, released(lab), variant="SEED=1")) == 100


@pytest.mark.parametrize("variant", ["SEED=2", "SEED=3", "RULE=1", "RULE=6", "RULE=649",
                                     pytest.param("RULE=1500", id="RULE=1500-quick")])
def test_other_rules_can_be_kept(variant):
    work = solution("policy", variant)
    assert marks.score(mark("policy", work, variant=variant, patience=HALF_THE_LIMITS)) == 100


@pytest.mark.parametrize("lab, other", [("policy", "clock"), ("clock", "fifo"), ("aging", "lru"),
                                        ("wsclock", "clock"), ("wsclock", "eclock")])
def test_another_policy_earns_nothing(lab, other):
    work = dict.fromkeys(LABS[lab].functions, (PROJECT / f"mm/policy/{other}.c").read_text())
    assert marks.score(mark(lab, work)) == 0


@pytest.mark.parametrize("lab, name", [(lab, name) for lab in MISTAKES for name in MISTAKES[lab]])
def test_a_mistake_loses_points_and_is_explained(lab, name):
    mistake = MISTAKES[lab][name]
    failed, = mark(lab, mistake.work(lab), mistake.step)
    assert failed.points < failed.step.points
    assert re.search("expected: .*seen: .*look: ", failed.complaint, re.DOTALL)
    assert re.search(mistake.message, " ".join(failed.complaint.split()))


class Desk:
    """A student's copy. It borrows what has been built here, which it would build the same."""

    def __init__(self, folder, lab):
        self.folder = folder / "my lab"
        write_lab(lab, self.folder)
        lecturers(lab)
        shutil.copytree(kit.KITS / "objects", self.folder / "build/labs/objects",
                        ignore=shutil.ignore_patterns("*.new"))
        for part in ("settings", "user"):
            subprocess.run(["flock", build.BUILD / "lock", "cp", "-a", build.BUILD / part,
                            self.folder / "build"], check=True)
        for file in self.folder.rglob("*"):
            if "build" not in file.relative_to(self.folder).parts:
                os.utime(file, LAST_CENTURY)

    def put(self, work):
        """With an old date, as from an archive."""
        kit.write_files(self.folder, work)
        for path in work:
            os.utime(self.folder / path, LAST_CENTURY)

    def make(self, target, **variables):
        done = front_door.make(target, directory=self.folder, **variables)
        assert "Traceback" not in done.stdout + done.stderr, done.stdout + done.stderr
        print(done.stdout, done.stderr)
        return done

    def grade(self, **variables):
        done = self.make("grade", RESULTS="results.json", **variables)
        results = json.loads((self.folder / "results.json").read_text())
        assert f"Score: {results['score']} of" in done.stdout
        assert (done.returncode == 0) == all(not test["output"] for test in results["tests"])
        return results

    def follow_advice(self, complaint):
        """Runs the command under `look:`, and the gdb commands after it."""
        target, *words = shlex.split(re.search(r"look: +make (.*)", complaint)[1])
        commands = re.findall(r"\(gdb\) (.*)", complaint)
        (self.folder / "advice.py").write_text(debugger.script(commands))
        done = self.make(target, **dict(word.split("=", 1) for word in words), TIMEOUT=300,
                         GDB_ARGS="-nx -batch -x advice.py", WERROR=os.environ.get("WERROR", "0"))
        return "".join(debugger.split(done.stdout, commands)[1:])


def test_quick_a_student_is_graded_by_contents_and_hands_in_to_a_class(tmp_path):
    desk = Desk(tmp_path, "cow")
    blank = {path: (desk.folder / path).read_text() for path in LABS["cow"].functions}
    desk.put(released("cow"))
    assert desk.grade(JUNIT="result.xml")["score"] == 100
    suite = ElementTree.parse(desk.folder / "result.xml").find("testsuite")
    assert (suite.get("tests"), suite.get("failures")) == ("15", "0")

    folder, sheet = tmp_path / "class", tmp_path / "marks.csv"
    folder.mkdir()
    desk.put(MISTAKES["cow"]["keeps_locked"].work("cow"))
    assert desk.make("handin", OUT=folder / "=1+1.zip").returncode == 0
    desk.put(blank)
    assert desk.grade(STEP=1)["score"] == 0

    kit.write_files(folder / "broken", dict.fromkeys(blank, "nonsense"))
    kit.write_files(folder / "idle", blank)
    kit.write_files(folder / "half", {"fault.c": ""})
    (folder / "essay.zip").write_text("no archive")
    for _ in range(2):
        done = front_door.make("grade-all", LAB="cow", SUBMISSIONS=folder, CSV=sheet)
        assert done.returncode == 0, done.stderr
        rows = {row["name"]: row for row in csv.DictReader(sheet.read_text().splitlines())}
        assert {name: row["points"] for name, row in rows.items()} == {
            "'=1+1": "90", "broken": "0", "essay": "0", "half": "0", "idle": "0"}
    assert "marked before" in done.stderr
    assert "reverse_map.c:1:" in rows["broken"]["note"]
    assert "reverse_map.c is missing" in rows["half"]["note"]
    assert rows["idle"]["note"].startswith("unwritten in step 1, 2")
    assert "archive" in rows["essay"]["note"]
    assert "locked=1" in (tmp_path / "marks-feedback/=1+1.txt").read_text()


def test_an_untouched_policy_gets_a_note(tmp_path):
    (folder := tmp_path / "class").mkdir()
    assert Desk(tmp_path, "clock").make("handin", OUT=folder / "idle.zip").returncode == 0
    front_door.make("grade-all", LAB="clock", SUBMISSIONS=folder, CSV=tmp_path / "marks.csv")
    (row,) = csv.DictReader((tmp_path / "marks.csv").read_text().splitlines())
    assert (row["points"], row["note"]) == ("0", "still as it was handed out")


@pytest.mark.parametrize("lab, names", [
    ("walk", ["no_flush"]), ("fault", ["not_cleared", "swapped_is_empty", "no_wait"]),
    ("cow", ["parent_writable", "last_owner_copies", "sharer_in_swap"]),
    ("swap", ["d_lost", "first_pte_only"]), ("aging", ["ignores_r"])])
def test_the_advice_works_in_a_handout(tmp_path, lab, names):
    desk = Desk(tmp_path, lab)
    for name in names:
        mistake = MISTAKES[lab][name]
        desk.put(mistake.work(lab))
        number = [step.name for step in lecturers(lab)[0].steps].index(mistake.step) + 1
        shown = desk.follow_advice(desk.grade(STEP=number)["tests"][0]["output"])
        assert not re.search(r"error: (?!\d+ problems? found)|The guest has finished", shown)


def test_a_handout_runs_with_its_compiled_parts(tmp_path):
    desk = Desk(tmp_path, "clock")
    desk.put(solution("clock"))
    for policy in ("clock", "wsclock"):
        done = desk.make("run", POLICY=policy, FRAMES=96, CMD="cow 100 && bigsort 1")
        assert "in order and intact" in done.stdout
    assert desk.make("report", POLICY="aging", REFS="a b c d a").returncode == 0


def test_gradescope_always_gets_results(tmp_path):
    seeds, home = tmp_path / "seeds.csv", tmp_path / "autograder"
    seeds.write_text("name,rule\na@example.edu,5\nb@example.edu,6\n")
    done = front_door.make("gradescope", LAB="policy", SEEDS=seeds, OUT=tmp_path / "upload.zip")
    assert done.returncode == 0, done.stderr
    zipfile.ZipFile(tmp_path / "upload.zip").extractall(home / "source")
    subprocess.run(["tar", "-xf", "faultline.tar.gz"], cwd=home / "source", check=True)
    kit.write_files(home / "submission", solution("policy", "RULE=5"))

    def results(email, **environment):
        (home / "submission_metadata.json").write_text(json.dumps({"users": [{"email": email}]}))
        subprocess.run(["sh", home / "source/run_autograder"], check=True,
                       env=front_door.environment(AUTOGRADER=str(home), **environment))
        return json.loads((home / "results/results.json").read_text())

    assert results("A@example.edu")["score"] == 100
    assert results("b@example.edu")["score"] < 100
    assert "no SEED or RULE" in results("c@example.edu")["output"]
    for name, said in (("qemu-system-i386", "QEMU failed"), ("python3", "did not finish")):
        (tmp_path / name).symlink_to("/bin/false")
        assert said in results("a@example.edu", PATH=f"{tmp_path}:{os.environ['PATH']}")["output"]
