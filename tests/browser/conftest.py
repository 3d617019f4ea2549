"""A real server and a real browser. A test asks for `app`, and drives `app.page`."""

import re
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import Error, expect, sync_playwright

from studies.examples.records import open_example
from studies.workspace.projects import Projects
from tests.serving.programs import Server

# The first job of the very first run waits for the models to compile.
JOB_MILLISECONDS = 240_000
# So may a page, since suggestions are worked out in the server.
STEP_MILLISECONDS = 90_000
expect.set_options(timeout=STEP_MILLISECONDS)


class App:
    def __init__(self, page, server):
        self.page, self.server, self.projects = page, server, Projects(server.empty_workspace())
        self._shown = ""
        page.on("request", self._note_project)

    def _note_project(self, request):
        self._shown = request.headers.get("x-project", self._shown)

    @property
    def workspace(self):
        """The server's own, of the project on show: a test may fill it or look into it."""
        return self.projects.nearest(self._shown).workspace

    def open_example(self, key):
        """Adds an example to the project on show. Do it before opening the page that needs it."""
        return open_example(self.workspace, key)

    def goto(self, name):
        """Opens a page by its name: through the navigation, once any page is open."""
        if self.page.url.startswith(self.server.url):
            self.page.get_by_role("navigation").get_by_role("link", name=name, exact=True).click()
        else:
            self.page.goto(f"{self.server.url}/{'' if name == 'Data' else name.lower()}")
        expect(self.page.get_by_role("heading", level=1)).to_have_text(name)
        self.settle()

    def reload(self):
        """A page's buttons appear before its callbacks have filled in what they act on."""
        self.page.reload()
        expect(self.page.get_by_role("heading", level=1)).to_be_visible()
        self.settle()

    def upload(self, *paths):
        """Drops files on the Data page, and waits until each has been read or refused."""
        self.goto("Data")
        with self.page.expect_file_chooser() as chooser:
            self.page.locator("#data-drop").click()
        chooser.value.set_files([str(path) for path in paths])
        expect(self.page.locator("#data-drop")).to_have_attribute("aria-busy", "false")
        self.settle()

    def choose(self, label, *options):
        """Picks options from the drop-down list with this label."""
        self.unfold()
        for option in options:
            field = self.page.get_by_label(label, exact=True).and_(self.page.locator("input"))
            field.locator("visible=true").first.focus()
            self.page.keyboard.press("ArrowDown")
            self.page.get_by_role("option", name=option, exact=True).click()
            self.page.keyboard.press("Escape")
            self.settle()

    def unfold(self):
        """Opens the forms that a run has folded away."""
        self.settle()
        buttons = self.page.get_by_role("button", name="Change the settings")
        for _ in range(buttons.count()):
            buttons.first.click()
            self.settle()

    def press(self, button):
        found = self.page.get_by_role("button", name=button, exact=True)
        if not found.count():
            self.unfold()
        found.click()
        self.settle()

    def open_tab(self, title):
        self.page.get_by_role("tab", name=title, exact=True).click()
        self.settle()

    def wait_for_result(self, slot, state="done"):
        """Waits for the job in a Slot to end, as "done", "failed" or "cancelled"."""
        self.settle()
        body = self.page.locator(f"#{slot}-slot-body")
        ended = body.locator("> [data-state]:not([data-state=busy], [data-state=empty])")
        ended.wait_for(timeout=JOB_MILLISECONDS)
        assert ended.get_attribute("data-state") == state, body.inner_text()
        if state == "done":
            expect(body.locator(".failure")).to_have_count(0)
        return body

    def card(self, title):
        heading = self.page.get_by_role("heading", name=title, exact=True)
        return self.page.locator(".card", has=heading).last

    def download(self, title, kind):
        """Presses a format on the card with this title. Gives the file's name and bytes."""
        if kind in ("SVG", "PNG", "PDF"):
            self.card(title).locator(".js-plotly-plot .main-svg").first.wait_for()
        with self.page.expect_download() as download:
            self.card(title).get_by_role("button", name=f"as {kind}").click()
        return download.value.suggested_filename, Path(download.value.path()).read_bytes()

    def settle(self):
        """Waits until the page has had nothing to do for a moment, bar the polling of jobs."""
        # Unlike `evaluate`, this outlasts the reload that opens another project.
        self.page.wait_for_function("() => !stir()")
        self.page.wait_for_function("() => isSettled()")

    def screenshot(self, path):
        self.page.evaluate("scrollTo(0, 0)")
        self.settle()
        self.page.screenshot(path=path, full_page=True)


# A starved browser can let any time pass between an answer and the request that follows from it.
# So this also looks at Dash's own lists of callbacks, and counts frames as well as time.
_WATCH_WORK = """{
  const send = window.fetch;
  let calls = 0, quietSince = 0, quietFrames = 0;
  window.stir = () => { quietSince = performance.now(); quietFrames = 0; };
  window.fetch = (url, options) => {
    if (/cacheKey/.test(url) || /warm-up-clock/.test(options?.body)) return send(url, options);
    calls++;
    return send(url, options).finally(() => { calls--; stir(); });
  };
  const polls = ({callback}) =>
    callback.background || callback.inputs.some((input) => input.id === "warm-up-clock");
  const pending = (store) =>
    ["requested", "prioritized", "blocked", "executing", "watched", "executed"].some((stage) =>
      !store.getState().callbacks[stage].every(polls));
  const moving = (animation) =>
    animation.playState === "running" && animation.effect.getComputedTiming().endTime < 2000;
  window.isSettled = () => {
    if (document.readyState !== "complete" || window.hydrovolProject?.moving) stir();
    if (calls || window.dash_stores?.some(pending) || document.getAnimations().some(
      (animation) => moving(animation) && !animation.effect.target.closest("[role=progressbar]")
    )) stir();
    return ++quietFrames > 5 && performance.now() - quietSince > 250;
  };
}"""


@pytest.fixture(scope="session")
def browser(lacking):
    with sync_playwright() as playwright:
        found = shutil.which("chromium") or shutil.which("chromium-browser")
        try:
            browser = playwright.chromium.launch(executable_path=found, args=["--disable-gpu"])
        except Error as error:
            advice = "Install chromium, or run `uv run playwright install chromium`"
            lacking(f"Browser tests need Chromium. {advice}. ({error.message.splitlines()[0]})")
        yield browser
        browser.close()


@pytest.fixture(scope="session")
def start_server(tmp_path_factory):
    servers = []

    def start(module="hydrovol", flags=()):
        servers.append(Server(tmp_path_factory.mktemp("server"), module, flags))
        return servers[-1]

    yield start
    for server in servers:
        server.kill()


@pytest.fixture(scope="session")
def server(start_server):
    return start_server()


@pytest.fixture
def problems():
    """What the browser has complained of. A test that expects complaints removes them."""
    return []


@pytest.fixture
def page(browser, server, problems):
    """Fails its test on any console error, and on any request to anywhere but the server."""
    # West of Greenwich, a date that is wrongly taken as local time shows as the day before.
    context = browser.new_context(
        viewport={"width": 1280, "height": 860}, timezone_id="America/Denver"
    )
    context.set_default_timeout(STEP_MILLISECONDS)
    context.add_init_script(_WATCH_WORK)
    page = context.new_page()

    def refuse(route):
        problems.append(f"Request to {route.request.url}")
        route.abort()

    context.route(re.compile(r"^https?://(?!127\.0\.0\.1:)"), refuse)
    page.on("pageerror", lambda error: problems.append(str(error)))
    page.on("console", lambda line: line.type == "error" and problems.append(line.text))
    yield page
    found = list(problems)
    context.close()
    assert not found, f"{found}\n{server.log[-3000:]}"


@pytest.fixture
def app(page, server):
    return App(page, server)
