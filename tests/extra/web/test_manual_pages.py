"""The manual on the site: its pages, its search, and each link that runs a command."""

import html
import re
import shlex
from urllib.parse import parse_qsl

import pytest
from selenium.webdriver.common.keys import Keys

from tests.harness import browser as browsers
from tests.harness import front_door
from tools.web import site
from tools.web.manual import render, run_links

PAGES = {path.name: path.read_text("utf-8") for path in sorted(site.SITE.glob("manual/*.html"))}
RUNS = {html.unescape(link): html.unescape(command) for text in PAGES.values() for link, command
        in re.findall(r'class="run" href="\.\./index\.html#(.*?)" title="(.*?)"', text)}


def read(visitor, page):
    visitor.browser.get(f"{visitor.server.url}manual/{page}")
    return visitor


def search(visitor, words):
    read(visitor, "index.html")["[name=q]"].send_keys(words, Keys.ENTER)
    visitor.arrive_at("search.html")
    summary = visitor.until(lambda: visitor.text("#summary"))
    return summary, visitor.script("return [...document.querySelectorAll('#results a')]"
                                   ".map(link => link.getAttribute('href'))")


def test_each_page_is_rendered_whole_and_leads_somewhere():
    for name, text in PAGES.items():
        prose = re.sub(r"(?s)<code.*?</code>", "", text)
        assert not re.search(r"(?m)^(<p>)?(- |\d+\. |\|)|\*\*|`|\]\(", prose), name
        assert "\\|" not in text, name
        for path, anchor in re.findall(r'(?:href|src)="(?!data:|http)([^"#]*)#?([^"]*)"', text):
            assert (site.SITE / "manual" / (path or name)).exists(), (name, path)
            if anchor and (path or name) in PAGES:
                assert f'id="{anchor}"' in PAGES[path or name], (name, path, anchor)


@pytest.mark.parametrize("shown", ["all", "clock", "walk aging", ""])
def test_the_manual_gives_no_lab_away(shown, tmp_path, monkeypatch):
    monkeypatch.setenv("SHOW", shown)
    render.write(tmp_path / "manual", tmp_path, site.MODULES, run_links.Linker([], {}))
    for file in "own-policy.html", "search/search_index.json":
        text = (tmp_path / "manual" / file).read_text("utf-8")
        assert ("pool_advance_hand(pool)" in text) == (shown in ("all", "clock"))


@pytest.mark.every_browser
def test_a_reader_goes_from_the_site_to_the_manual_and_back(visitor):
    visitor.open().prompt().press("nav [href='manual/index.html']")
    visitor.arrive_at("manual/index.html")
    visitor.press("nav [href='policies.html']")
    visitor.arrive_at("policies.html")
    browsers.screenshot(visitor.browser, "manual")
    visitor.press(".run")
    visitor.arrive_at("site/index.html")
    visitor.read("#exercise-output", "Time 7: f replaces c")


@pytest.mark.every_browser
def test_a_search_finds_the_section(visitor):
    assert search(visitor, "thrashes load")[1][0] == "allocation.html#thrashing-and-load-control"
    assert "profile.html#your-own-program" in search(visitor, "Why does my program thrash?")[1][:3]
    assert "direct-io.html#using-it" in search(visitor, "O_DIRECT")[1]
    for one, other in ("policies", "policy"), ("swapping", "swap"), ("processes", "process"):
        assert search(visitor, one)[1] == search(visitor, other)[1]
    assert search(visitor, "xyzzy") == ("No section has “xyzzy”.", [])
    summary, found = search(visitor, "<b>xyzzy</b> belady")
    assert summary.startswith("No section has all of “<b>xyzzy</b> belady”.") and found


def test_a_search_that_cannot_be_made_says_so(visitor):
    visitor.server.damaged = "search_index"
    assert search(visitor, "clock")[0].startswith("The search has failed: ")


def test_no_page_is_wider_than_a_phone(visitor):
    browsers.resize(visitor.browser, 390, 800)
    for name in PAGES:
        assert read(visitor, name).script("const {scrollWidth, clientWidth} = "
                                          "document.documentElement;"
                                          "return scrollWidth <= clientWidth"), name


def printed_by_make(command, settings, directory):
    words = []
    for word in shlex.split(command)[1:]:
        if word.endswith(".txt"):
            (directory / "given.txt").write_text(settings.get("state") or settings["table"])
            word = f"{word.split('=')[0]}={directory}/given.txt"
        words.append(word)
    return front_door.make(*words).stdout


@pytest.mark.parametrize("link", RUNS, ids=RUNS.get)
def test_a_link_runs_its_command(visitor, link, tmp_path):
    settings = dict(parse_qsl(link))
    visitor.open(link)
    if "compare" in settings:
        runs = 3 * len(settings["frames"].split())
        visitor.read("#compare-status", f"^Done: {runs} of {runs} runs of {settings['compare']}")
    elif "cmd" in settings:
        if "vmtop" in settings["cmd"]:
            visitor.expect("bigsort$")
            visitor.type("q")
        else:
            visitor.expect(r"^\$ \S")
        assert visitor.run("echo $?") == "0\n"
    else:
        assert visitor.exercise().startswith("Done")
        theirs = printed_by_make(RUNS[link], settings, tmp_path)
        if rows := visitor.cells("#exercise-output"):  # Policies side by side, and their faults.
            for policy, faults, *_ in rows:
                assert re.search(rf"(?m)^{policy} +{faults} ", theirs)
        else:
            ours = visitor.text("#exercise-output pre")
            assert ours.splitlines()[-1] == theirs.splitlines()[-1]


def test_a_bad_link_to_a_comparison_is_refused(visitor):
    for link, cause in (("compare=ls", "The demo “ls” is unknown"),
                        ("compare=sleeper&frames=2", "Frames “2”"),
                        ("compare=sleeper&cmd=ls", "the setting “cmd” is unknown")):
        visitor.open(link).read("#alarm-text", cause, may_fail=True)
        assert not visitor.text("#compare")
