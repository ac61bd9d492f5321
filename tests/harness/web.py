"""The web site as a visitor meets it.

The emulator's timing never repeats, so every step here waits for a condition. Buttons are pressed
by keyboard, because a live picture can move one from under the pointer.
"""

import re
import time
from urllib.parse import quote, urlencode

from selenium.common.exceptions import WebDriverException
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.wait import WebDriverWait

TIME_LIMIT = 180  # Seconds, with room for a busy host.
POLL_SECONDS = 0.1


def link(**settings):
    return urlencode(settings, quote_via=quote)


class Visitor:
    def __init__(self, browser, server):
        self.browser, self.server = browser, server
        self.url = server.url + "index.html"

    def __getitem__(self, selector):
        return self.browser.find_element("css selector", selector)

    def script(self, text, *arguments):
        return self.browser.execute_script(text, *arguments)

    def text(self, selector):
        """What can be read there: nothing, if it is hidden or absent."""
        return self.script("""const element = document.querySelector(arguments[0]);
            return element?.getClientRects().length ? element.innerText.trim() : ''""", selector)

    def value(self, selector):
        return self.script("return document.querySelector(arguments[0]).value", selector)

    def cells(self, table):
        return self.script("return [...document.querySelectorAll(arguments[0] + ' tbody tr')]"
                           ".map(row => [...row.children].map(cell => cell.textContent))", table)

    def failure(self):
        """What the page says has gone wrong. That something is slow is no failure."""
        notices = self.script("""return [...document.querySelectorAll(
            "#notices > :not([hidden]) > span")].map(each => each.textContent)""")
        return " ".join(text for text in notices if not re.search("slow|stalled", text)).strip()

    def until(self, condition, may_fail=False):
        deadline = time.monotonic() + TIME_LIMIT
        while not (result := condition()):
            failure = self.failure()
            assert time.monotonic() < deadline and (may_fail or not failure), \
                f"The page says {failure!r} and {self.text('#state')!r}:\n{self.terminal()}\n" \
                + self.text("#fault-story")
            time.sleep(POLL_SECONDS)
        return result

    def read(self, selector, pattern, may_fail=False):
        """Waits for the element to show it."""
        return self.until(lambda: re.search(pattern, self.text(selector)), may_fail)

    def go(self, link=""):
        """A new visit, and not only a change of the address."""
        self.browser.get("about:blank")
        self.browser.get(f"{self.url}#{link}")
        return self

    def started(self):
        self.until(lambda: self.script("return Boolean(window.page)"))
        return self

    def open(self, text="", **settings):
        """With no settings, the whole machine: a bare address would open a lesson."""
        return self.go(text or link(**settings) or "machine").started()

    def reload(self):
        self.browser.refresh()
        return self.started()

    def follow(self, link):
        """Changes the address, and returns when the page has heard of it."""
        self.browser.execute_async_script("""addEventListener("hashchange", () => arguments[1](),
            {once: true}); location.hash = arguments[0]""", link)
        return self

    def press(self, selector):
        self.until(lambda: self.script("return !document.querySelector(arguments[0]).disabled",
                                       selector), may_fail=True)
        self[selector].send_keys(Keys.ENTER)
        return self

    def press_to_leave(self, selector):
        """For a button that loads the page again."""
        self.script("window.isOld = true; setTimeout(() => arguments[0].click())", self[selector])
        self._await_page("!window.isOld")
        return self.started()

    def arrive_at(self, page):
        """Waits for the page that a link leads to."""
        self._await_page("location.pathname.endsWith(arguments[0])", page)
        return self

    def _await_page(self, condition, *arguments):
        # A script fails if its page goes away under it.
        WebDriverWait(self.browser, TIME_LIMIT, POLL_SECONDS, [WebDriverException]).until(
            lambda _: self.script(f"return {condition} && document.readyState === 'complete'",
                                  *arguments))

    def choose(self, selector, value):
        self.until(lambda: self.script("""
            const [selector, value] = arguments, menu = document.querySelector(selector);
            if (![...menu.options].some(option => option.value === value))
              return false;
            menu.value = value;
            return menu.dispatchEvent(new Event("change", {bubbles: true}));""",
                                       selector, str(value)))

    def fill(self, selector, *keys):
        self[selector].send_keys(Keys.CONTROL, "a", Keys.BACKSPACE)
        self[selector].send_keys(*keys)

    def open_tab(self, name):
        return self.press(f"[aria-controls={name}]")

    def reach(self, state):
        self.read("#state", f"^{state}$", may_fail=state == "Off")
        return self

    # The terminal.

    def terminal(self):
        return self.script("return window.page?.session.screen.text ?? ''")

    def expect(self, pattern):
        return self.until(lambda: re.search(pattern, self.terminal(), re.MULTILINE))

    def prompt(self):
        self.until(lambda: self.script("return page.session.operator?.isAtPrompt && "
                                       "!page.session.operator.isPreparing"))
        return self

    def type(self, *keys):
        self["#terminal textarea"].send_keys(*keys)

    def run(self, command):
        """Types a command of less than a line, and returns what it prints."""
        self.prompt()
        echo = f"$ {command}\n"
        earlier = self.terminal().count(echo)
        self.type(command, Keys.ENTER)
        self.prompt().until(lambda: (text := self.terminal()).count(echo) > earlier
                            and text.endswith("$"))
        return self.terminal().rpartition(echo)[2].removesuffix("$")

    # The editor, faults and addresses.

    def source(self):
        self.open_tab("editor")
        self.until(lambda: self.script("return Boolean(page.editor.box)"))
        return self.script("return page.editor.box.text")

    def write(self, text):
        """Pastes a program over the editor's."""
        self.source()
        self.script("""const {view} = page.editor.box;
            view.dispatch({changes: {from: 0, to: view.state.doc.length, insert: arguments[0]}})""",
                    text)
        return self

    def next_fault(self):
        self.press("#next-fault")
        return self.reach("Paused").text("#fault-story")

    def step_until(self, pattern):
        """From the stop that is coming, presses Next fault until the story matches."""
        story = self.reach("Paused").text("#fault-story")
        return re.search(pattern, story) or self.until(
            lambda: re.search(pattern, self.next_fault()))

    def translate(self, address, pid=None):
        self.open_tab("address")
        if pid:
            self.choose("#address-process", pid)
        self.fill("#address-text", address, Keys.ENTER)
        return self.text("#address-result")

    def entries(self, panel):
        return {row[0]: int(row[1], 16) for row in self.cells(f"{panel} .entries")}

    def exercise(self):
        """Waits for the exercise box, and returns its last word."""
        self.until(lambda: not self.text("#exercise-stop"))
        return self.text("#exercise-status")
