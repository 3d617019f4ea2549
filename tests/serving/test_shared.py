"""A real server with --shared, under a URL prefix."""

import json
from concurrent.futures import ThreadPoolExecutor

import pytest

from models import Spec, fit
from studies.examples.records import FOLDER, open_example
from studies.workspace.visitors import MOST_WORKSPACES, Visitors
from tests.serving.client import Client
from tests.serving.programs import Server, until

PUBLIC = "http://lab.example"
SOI = (FOLDER / "soi.csv").read_bytes()


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    flags = ["--shared", "--public-url", f"{PUBLIC}/tools/hv/", "--quota", 1, "--keep-days", 7]
    server = Server(tmp_path_factory.mktemp("shared"), "tests.rig.serve", flags)
    yield server
    server.kill()


def workspace_of(server, client):
    return Visitors(server.folder, 1, 7).workspace(client.token)


def run_errand(server, client, **orders):
    workspace = workspace_of(server, client)
    open_example(workspace, "soi")
    workspace.remember("orders", orders)
    client.open("errands")
    client.fire("errands-run.n_clicks")
    return workspace.analyses()[0]


def test_each_browser_gets_a_cookie_of_its_own_and_is_told_the_terms(server):
    one, other = Client(server.url), Client(server.url)
    assert one.token != other.token
    assert len(one.token) == 64
    page = one.send("/")
    for part in (one.token, "HttpOnly", "SameSite=Lax", "Path=/tools/hv", "Max-Age=604800"):
        assert part in page.headers["Set-Cookie"]
    assert page.headers["Cache-Control"] == "no-store"
    assert page.headers["X-Content-Type-Options"] == "nosniff"
    scripts = page.headers["Content-Security-Policy"].split("script-src")[1].split(";")[0]
    assert "unsafe" not in scripts
    assert b"1 MB. It is deleted 7 days after your last visit" in one.send("/_dash-layout").read()


def test_a_request_needs_a_cookie_and_our_own_origin(server):
    client = Client(server.url)

    def upload(**headers):
        return client.send("/_upload", SOI, {"X-Filename": "soi.csv", **headers}).status

    assert [upload(Origin=one) for one in (PUBLIC, "http://other.example", "null")] == [
        200,
        403,
        403,
    ]
    assert upload(Cookie="hydrovol=1234") == 403
    client.cookies.clear()
    assert upload() == 403


def test_health_is_told_with_or_without_the_prefix_and_makes_no_workspace(server):
    before, client = set(server.folder.glob("workspaces/*")), Client(server.url)
    for client.url in (server.url, server.url.removesuffix("/tools/hv")):
        assert json.load(client.send("/healthz")) == {"status": "ok"}
    assert set(server.folder.glob("workspaces/*")) == before


def test_ids_give_another_browser_nothing(server, tmp_path):
    owner, other = Client(server.url), Client(server.url)
    analysis = run_errand(server, owner, gate=str(tmp_path / "gate"))
    owner.draw("errands")
    handles = owner.follow("errands")
    until(lambda: "At the gate" in str(owner.poll("errands", handles)))

    other.open("errands")
    assert "SOI" not in str(other.props)
    for borrowed in (other.follow("errands", {"analysis": analysis.id}), handles):
        ending = {"oldJob": borrowed["job"], "cancelJob": borrowed["job"]}
        assert "At the gate" not in str(other.poll("errands", borrowed | ending))
    workspace_of(server, other).remember("errands-slot", analysis.id)
    other.fire("errands-slot-cancel.n_clicks")
    assert "At the gate" in str(owner.poll("errands", handles))

    (tmp_path / "gate").touch()
    shown = owner.wait("errands")
    assert "There are 828 steps" in shown
    other.draw("errands")
    assert other.state == "empty"
    orders = [json.loads(order) for order in orders_in(json.loads(shown))]
    assert orders
    for order in orders:
        if "analysis_id" in order["arguments"]:  # "Download all", as its dialog completes it
            order["arguments"] |= {"figures": [], "tables": ["csv"], "whole": False}
        assert owner.send("/_download", order).headers.get_content_subtype() == "octet-stream"
        assert "has been deleted" in json.load(other.send("/_download", order))["problem"]


def orders_in(part):
    """What each download button would ask for."""
    if isinstance(part, dict):
        yield from [part["data-order"]] if "data-order" in part else orders_in([*part.values()])
    elif isinstance(part, list):
        for one in part:
            yield from orders_in(one)


def test_the_same_analysis_in_two_browsers_is_two_jobs(server, tmp_path):
    clients = Client(server.url), Client(server.url)
    ids = {run_errand(server, one, gate=str(tmp_path / "gate")).id for one in clients}
    assert len(ids) == 1
    clients[0].fire("errands-slot-cancel.n_clicks")
    (tmp_path / "gate").touch()
    for client in clients:
        client.wait("errands")
    assert [client.state for client in clients] == ["cancelled", "done"]


def test_a_file_past_the_quota_is_refused_and_earlier_work_stays(server):
    client = Client(server.url)
    assert client.upload(SOI, "soi.csv") is None
    long = b"step,x\n" + b"".join(b"%d,%d\n" % (step, step % 7) for step in range(150_000))
    assert "of its 1 MB" in client.upload(long, "long.csv")
    assert list(workspace_of(server, client).series) == ["soi"]


def test_a_full_server_says_so_to_newcomers_only(server):
    known, late = Client(server.url), Client(server.url)
    known.upload(SOI, "soi.csv")
    others = [server.folder / "workspaces" / f"{number:032}" for number in range(MOST_WORKSPACES)]
    for folder in others:
        folder.mkdir()
    try:
        for path in ("/", "/_dash-layout"):
            assert known.send(path).status == 200
            refusal = late.send(path)
            assert (refusal.status, b"server is full" in refusal.read()) == (503, True)
        assert "server is full" in late.upload(SOI, "soi.csv")
    finally:
        for folder in others:
            folder.rmdir()


def test_the_log_names_a_fault_but_quotes_nothing(server):
    client = Client(server.url)
    run_errand(server, client, crash=True)
    assert "a fault of its own" in client.wait("errands")
    client.send("/_download", {"maker": "Secret gauge", "arguments": {}})
    client.send("/_dash-update-component", {"output": "Secret gauge", "inputs": []})
    assert server.log.count("\nKeyError\n") >= 3
    # The lines of source that the log shows are not the user's.
    said = "\n".join(line for line in server.log.splitlines() if not line.startswith("    "))
    for private in ("/a/private/path", "Secret gauge", client.token):
        assert private not in said


@pytest.mark.thorough
def test_sixteen_clients_fitting_at_once_each_get_their_own_result(server):
    def visit(shift):
        client = Client(server.url)
        client.upload(SOI, "soi.csv")
        client.open("volatility")
        client.fit(Spec(series=("soi",), start=str(1951 + shift)))
        assert client.state == "done"
        return workspace_of(server, client).analyses()

    with ThreadPoolExecutor(16) as pool:
        analyses = [one for (one,) in pool.map(visit, range(16))]
    assert [one.result().nobs for one in analyses] == [828 - 12 * shift for shift in range(16)]
    direct = fit(analyses[5].series.frame(["soi"]), Spec(series=("soi",), start="1956"))
    assert analyses[5].result().loglik == pytest.approx(direct.loglik)
