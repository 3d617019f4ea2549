"""What the user waits for, timed in a real browser.

    uv run python benchmarks/browser.py [--first-run] [--spawn] [--executable PATH]

Each time runs from the click, or from starting the command, until the browser has painted what was
asked for. Every fit is new: each round has a server and a data folder of its own. The table gives
the median and the longest of the rounds.
"""

import argparse
import os
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
from playwright.sync_api import Browser, Locator, Page, sync_playwright

START_TARGET, FIRST_TARGET, MOVE_TARGET, ZIP_TARGET = 5.0, 12.0, 0.5, 10.0

# The example's button, the series for one-series pages, and the target for a fit.
RECORDS = (("Fulda", "Fulda flow", 1.5), ("Delaware", "Trenton", 5.0))
PAGES = ("Explore", "Volatility", "Co-volatility", "Compare", "Change", "Forecast", "Screen")
PAGES += ("Report", "Data")
# Python runs a sitecustomize on its path at start-up, so this reaches an installed command too.
AS_ON_WINDOWS = "import multiprocessing\nmultiprocessing.get_all_start_methods = lambda: ['spawn']"

# Notes each click, and the first frame after the last answer, figure or equation. The clocks are
# the page's own, so that the time taken to drive the browser is left out.
WATCH = """{
  const send = window.fetch;
  const watch = (window.watch = { calls: 0, clicked: 0, active: 0, figure: 0 });
  addEventListener("click", () => (watch.clicked = watch.active = performance.now()), true);
  window.fetch = (url, options) => {
    if (/warm-up-clock/.test(options?.body)) return send(url, options);
    watch.calls++;
    return send(url, options).finally(() => (watch.calls--, (watch.answered = true)));
  };
  new PerformanceObserver((tasks) => {
    for (const task of tasks.getEntries())
      watch.active = Math.max(watch.active, task.startTime + task.duration);
  }).observe({ type: "longtask" });
  const unfinished = `[data-state=busy], [data-dash-is-loading=true],
    .figure:not(:has(.cartesianlayer *)), .equations:not(:has(mjx-container))`;
  const waiting = () => [...document.querySelectorAll(unfinished)].some((e) => e.checkVisibility());
  (function frame() {
    const busy = watch.calls > 0 || watch.answered || waiting();
    if (busy || watch.busy) watch.active = performance.now();
    Object.assign(watch, { busy, answered: false });
    if (!watch.figure && document.querySelector("[data-state=done] .figure .scatterlayer path"))
      watch.figure = performance.now();
    requestAnimationFrame(frame);
  })();
}"""

Timing = tuple[str, float, float | None]


@contextmanager
def serving(options: argparse.Namespace) -> Iterator[str]:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        environment = os.environ | {"PYTHONPATH": folder, "PYTHONUNBUFFERED": "1"}
        if options.spawn:
            Path(folder, "sitecustomize.py").write_text(AS_ON_WINDOWS)
        if options.first_run:
            environment["NUMBA_CACHE_DIR"] = str(Path(folder, "compiled"))
        program = [options.executable] if options.executable else [sys.executable, "-m", "hydrovol"]
        command = [*program, "--no-browser", "--port", "0", "--data-dir", Path(folder, "data")]
        server = psutil.Popen(command, cwd=folder, env=environment, stdout=subprocess.PIPE)
        try:
            address = re.search(r"http://\S+", server.stdout.readline().decode())
            yield address[0] if address else sys.exit("The server did not start.")
        finally:
            with suppress(psutil.NoSuchProcess):
                for process in [server, *server.children(recursive=True)]:
                    process.kill()
            server.wait()


def settle(page: Page) -> None:
    page.wait_for_function("!watch.busy && performance.now() - watch.active > 400", polling=100)


def click(page: Page, target: Locator, until: str = "active") -> float:
    settle(page)
    page.evaluate("watch.figure = 0")
    target.click()
    settle(page)
    if page.locator(".failure").count():
        sys.exit(page.locator(".failure").first.inner_text())
    return page.evaluate(f"watch.{until} - watch.clicked") / 1000


def go(page: Page, name: str) -> float:
    return click(page, page.get_by_role("navigation").get_by_role("link", name=name, exact=True))


def press(page: Page, name: str, until: str = "active") -> float:
    return click(page, page.get_by_role("button", name=name, exact=True), until)


def download_all(page: Page) -> float:
    press(page, "Download all")
    began = time.perf_counter()
    with page.expect_download():
        page.get_by_role("button", name="Download", exact=True).click()
    return time.perf_counter() - began


def unfold(page: Page) -> None:
    if page.get_by_role("button", name="Change the settings").count():
        press(page, "Change the settings")


def wait_until_warm(page: Page) -> None:
    """The notice in the corner is first filled in after a moment, and emptied when all is ready."""
    page.wait_for_timeout(3000)
    page.locator("#warm-up:empty").wait_for(state="attached")


def first_run(page: Page, began: float) -> Iterator[Timing]:
    page.locator(".question").first.click()
    page.locator("[data-state=done] .figure .cartesianlayer *").first.wait_for(state="attached")
    yield (
        "Start-up to the first example's answer",
        time.perf_counter() - began,
        FIRST_TARGET,
    )
    print(f"Meanwhile the app says: {page.locator('#warm-up').inner_text()}")
    wait_until_warm(page)
    yield "Start-up to everything compiled", time.perf_counter() - began, None


def daily_use(page: Page) -> Iterator[Timing]:
    wait_until_warm(page)
    page.wait_for_timeout(3000)
    for example, series, target in RECORDS:
        press(page, example)
        for name in ("Co-volatility", "Volatility"):
            go(page, name)
            unfold(page)
            if name == "Volatility":
                page.locator("#volatility-picker-series").click()
                click(page, page.get_by_role("option", name=series, exact=True))
            # An earlier result still on the page would pass for the new figure.
            page.evaluate(
                "document.querySelector('[data-state=done]')?.setAttribute('data-state', '')"
            )
            yield f"{example}, {name}: Fit to first figure", press(page, "Fit", "figure"), target
            yield f"{example}, {name}: Download all", download_all(page), ZIP_TARGET
            tabs = page.get_by_role("tablist").first.get_by_role("tab")
            for position, title in list(enumerate(tabs.all_inner_texts()))[1:]:
                seconds = click(page, tabs.nth(position))
                yield f"{example}, {name}: tab {title}", seconds, MOVE_TARGET
        for name in PAGES:
            yield f"{example}: page {name}", go(page, name), MOVE_TARGET


def one_round(browser: Browser, options: argparse.Namespace) -> Iterator[Timing]:
    with browser.new_context(viewport={"width": 1280, "height": 860}) as context:
        context.add_init_script(WATCH)
        context.set_default_timeout(600_000 if options.first_run else 60_000)
        page, began = context.new_page(), time.perf_counter()
        with serving(options) as address:
            page.goto(address)
            page.locator("#data-drop").wait_for()
            yield "Start-up to a usable page", time.perf_counter() - began, START_TARGET
            yield from first_run(page, began) if options.first_run else daily_use(page)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--first-run", action="store_true", help="start with nothing compiled")
    parser.add_argument("--spawn", action="store_true", help="start jobs as Windows does")
    parser.add_argument("--executable", type=os.path.abspath, help="an installed hydrovol command")
    parser.add_argument("--rounds", type=int, help="3, or 1 with --first-run")
    options = parser.parse_args()
    times = defaultdict(list)
    with sync_playwright() as playwright:
        found = shutil.which("chromium") or shutil.which("chromium-browser")
        browser = playwright.chromium.launch(executable_path=found)
        for _ in range(options.rounds or (1 if options.first_run else 3)):
            for name, seconds, target in one_round(browser, options):
                times[name, target].append(seconds)
    print(f"{'Seconds':52}{'median':>8}{'longest':>9}{'target':>8}")
    for (name, target), seconds in times.items():
        median = statistics.median(seconds)
        verdict = f"{target:8.1f}{'  missed' * (median > target)}" if target else ""
        print(f"{name:52}{median:8.2f}{max(seconds):9.2f}{verdict}")


if __name__ == "__main__":
    main()
