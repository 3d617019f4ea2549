"""The main path in Firefox."""

import shutil

import pytest

from tests.browser.firefox import Firefox

pytestmark = pytest.mark.thorough

FIGURE = "Rain, flow, spread and correlation"
# The page makes its file input on a click. This keeps it, in place of the system's dialog.
NO_DIALOG = "HTMLInputElement.prototype.click = function () { document.body.append(this); };"


@pytest.fixture
def firefox(lacking, tmp_path):
    found = shutil.which("firefox-esr") or shutil.which("firefox") or lacking("This needs Firefox.")
    started = Firefox(found, tmp_path)
    yield started
    started.kill()


def test_upload_fit_and_export(firefox, server, fulda, tmp_path):
    server.empty_workspace()
    files = [tmp_path / f"{name}.csv" for name in ("rain", "flow")]
    for file in files:
        fulda[file.stem]["1985":].to_csv(file)
    firefox.send("Navigate", url=server.url)
    firefox.send("ExecuteScript", script=NO_DIALOG, args=[])
    firefox.on("//*[@id='data-drop']", "ElementClick")
    firefox.on("/html/body/input", "ElementSendKeys", text="\n".join(map(str, files)))
    firefox.on("//*[@id='data-list'][contains(., 'rain') and contains(., 'flow')]")
    firefox.on("//nav//a[contains(., 'Co-volatility')]", "ElementClick")
    firefox.on("//*[@id='co-volatility-reason'][contains(., 'as a river does')]")
    firefox.on("//button[normalize-space()='Fit']", "ElementClick")
    firefox.on("//*[@class='sentences'][contains(., 'when the land is wet')]")
    firefox.on("//*[contains(@class, 'scatterlayer')]//*[local-name()='path']")
    for kind, start in {"SVG": b"<svg", "PNG": b"\x89PNG", "PDF": b"%PDF"}.items():
        firefox.on(f"//button[@aria-label='Download {FIGURE} as {kind}']", "ElementClick")
        content = firefox.saved(kind.lower())
        assert start in content[:200] and len(content) > 10_000
