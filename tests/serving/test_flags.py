import pytest
import waitress

from hydrovol.cli import run


@pytest.mark.parametrize(
    ("arguments", "broker", "message"),
    [
        (["serve", "--host", "0.0.0.0"], "", "add --shared"),
        (["serve", "--host", "::"], "", "add --shared"),
        (["serve", "--host", ""], "", "add --shared"),
        (["serve", "--public-url", "https://lab.example/"], "", "Add --shared"),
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
