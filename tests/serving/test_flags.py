import inspect
import re
import socket
from types import SimpleNamespace

import pytest
import waitress

from hydrovol.cli import run
from hydrovol.commands.serve import serve
from hydrovol.listening import listen
from studies.failures import StudyError
from tests.serving.programs import ROOT


@pytest.mark.parametrize(
    ("arguments", "broker", "message"),
    [
        (["serve", "--host", "0.0.0.0"], "", "add --shared"),
        (["serve", "--host", "::"], "", "add --shared"),
        (["serve", "--host", ""], "", "add --shared"),
        (["serve", "--public-url", "https://lab.example/"], "", "Add --shared"),
        (["serve", "--workspaces", "3"], "", "Add --shared"),
        (["serve", "--keep-days", "3"], "", "Add --shared"),
        (["serve", "--shared", "--public-url", "lab.example/x"], "", "in the form https://"),
        (["serve", "--shared", "--quota", "0"], "", "--quota"),
        (["worker"], "", "Set HYDROVOL_BROKER_URL"),
        (["worker"], "6379", "Set HYDROVOL_BROKER_URL"),
    ],
)
def test_refused_before_listening(arguments, broker, message, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(waitress, "create_server", lambda *_, **__: pytest.fail("It listened."))
    monkeypatch.setenv("HYDROVOL_BROKER_URL", broker)
    assert run([*arguments, "--data-dir", str(tmp_path / "data")]) == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "data").exists()


def test_on_windows_a_port_is_taken_without_leave_to_share_it(monkeypatch):
    sharing, bind = [], socket.socket.bind

    def noted(self, address):
        sharing.append(self.getsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR))
        bind(self, address)

    with socket.create_server(("127.0.0.1", 0)) as first:
        monkeypatch.setattr(socket, "os", SimpleNamespace(name="nt"))
        monkeypatch.setattr(socket.socket, "bind", noted)
        with pytest.raises(StudyError, match="it is in use"):
            listen(print, *first.getsockname(), "")
    assert sharing == [0]


def test_compose_lets_a_worker_finish_its_longest_job():
    worker = (ROOT / "compose.yaml").read_text().split("  worker:")[1].split("\n\n")[0]
    minutes = int(re.search(r"stop_grace_period: (\d+)m", worker)[1])
    assert minutes > inspect.signature(serve).parameters["time_limit"].default
