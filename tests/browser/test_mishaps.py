"""What goes wrong with a server of one's own: each mishap gives a message and loses nothing."""

import shutil
import sys

import psutil
import pytest
from playwright.sync_api import expect

from studies.examples.records import FOLDER
from tests.serving.client import Client
from tests.serving.programs import has_ended, until

pytestmark = pytest.mark.thorough


@pytest.fixture(scope="module")
def server(start_server):
    return start_server("tests.rig.serve")


@pytest.fixture
def earlier(app):
    """Work done before the mishap. Gives a check that it is as it was."""
    app.open_example("soi")
    app.goto("Errands")
    app.press("Run")
    app.wait_for_result("errands")
    (analysis,) = app.workspace.analyses()
    values = analysis.result()

    def is_intact():
        assert app.workspace.analysis(analysis.id).ready
        assert app.workspace.frame(["SOI"]).equals(values)
        return list(app.workspace.series) == ["SOI"]

    return is_intact


def test_a_foreign_host_or_origin_is_refused(server):
    client, port = Client(server.url), server.port
    for host in ("localhost", "127.0.0.1", "[::1]"):
        ours = {"Host": f"{host}:{port}", "Origin": f"http://{host}:{port}"}
        assert client.send("/_dash-layout", headers=ours).status == 200
    for foreign in (
        {"Host": f"other.example:{port}"},
        {"Host": "localhost.other.example"},
        {"Origin": "http://other.example"},
        {"Origin": f"http://127.0.0.1:{port + 1}"},
        {"Origin": "null"},
    ):
        assert client.send("/_dash-layout", headers=foreign).status == 403
        assert client.send("/_upload", b"x\n1\n2", foreign | {"X-Filename": "x"}).status == 403


def test_the_server_is_killed_in_mid_upload(app, earlier, problems):
    app.goto("Data")
    with app.page.expect_file_chooser() as chooser:
        app.page.locator("#data-drop").click()
    # The lock holds the upload inside the server until the blow falls.
    with app.workspace.store.lock:
        with app.page.expect_request("**/_upload"):
            chooser.value.set_files(FOLDER / "fulda.csv")
        app.server.kill()
    expect(app.page.get_by_text("hydrovol does not answer")).to_be_visible()
    app.server.start()
    assert earlier()
    app.page.reload()
    # The browser complained of each request that went unanswered.
    problems.clear()
    app.upload(FOLDER / "fulda.csv")
    assert {"SOI", "rain", "flow"} <= set(app.workspace.series)


def test_the_server_is_killed_in_mid_job(app, earlier, problems, tmp_path):
    app.workspace.remember("orders", {"gate": str(tmp_path / "gate")})
    app.press("Run")
    expect(app.page.get_by_text("At the gate")).to_be_visible(timeout=120_000)
    others = psutil.Process(app.server.process.pid).children(recursive=True)
    app.server.process.kill()
    expect(app.page.get_by_text("hydrovol does not answer")).to_be_visible()
    until(lambda: all(has_ended(one.pid) for one in others))
    assert not app.workspace.analyses()[0].ready
    (tmp_path / "gate").touch()
    app.server.start()
    app.page.reload()
    problems.clear()
    expect(app.wait_for_result("errands")).to_contain_text("There are 828 steps")
    assert earlier()


@pytest.mark.skipif(sys.platform != "linux", reason="Limits the size of another process's files")
def test_a_write_fails(app, earlier):
    server = psutil.Process(app.server.process.pid)
    app.goto("Data")
    limits = server.rlimit(psutil.RLIMIT_FSIZE)
    server.rlimit(psutil.RLIMIT_FSIZE, (50_000, limits[1]))
    try:
        # The second is too large to be received in memory.
        app.upload(FOLDER / "fulda.csv", FOLDER / "delaware.csv")
        said = ["Could not save to the data", "Could not save the upload"]
        expect(app.page.locator("#data-problems .failure")).to_contain_text(said)
    finally:
        server.rlimit(psutil.RLIMIT_FSIZE, limits)
    assert earlier()
    assert len(list(app.workspace.folder.glob("uploads/*"))) == 1


def test_a_bad_backup_is_told_of_and_healed(app, earlier):
    workspace, notice = app.workspace, app.page.locator("#losses")
    lost = workspace.save_analysis("change", {"series": ["SOI"]}, "Shifts")
    (original,) = workspace.folder.glob("uploads/*")
    for path in (original, *workspace.store.copies(f"analyses/{lost.id}.json")):
        path.write_bytes(path.read_bytes()[:-200])
    (workspace.folder / "workspace.json").unlink()
    shutil.rmtree(workspace.folder / "cache")
    app.goto("Data")
    expect(notice).to_contain_text("The result “Shifts” was damaged")
    app.press("Understood")
    expect(notice).not_to_contain_text("Shifts")
    expect(notice).to_contain_text("copy of soi.csv is damaged")
    app.upload(FOLDER / "soi.csv")
    expect(notice).to_be_empty()
    app.goto("Errands")
    app.wait_for_result("errands")
    assert earlier()
