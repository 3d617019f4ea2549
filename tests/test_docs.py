"""The README and the manual against the product: their commands, code, names and links."""

import json
import re
import shlex
import shutil
from importlib import import_module
from pathlib import Path

import pytest
import typer

from components.shell.page_parts import GUIDES
from hydrovol import cli

ROOT = Path(__file__).parents[1]
PAGES = {
    path.relative_to(ROOT).as_posix(): path.read_text(encoding="utf-8")
    for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
}
FENCED = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
PROSE = {page: FENCED.sub("", text) for page, text in PAGES.items()}
QUOTED = {page: re.findall(r"`([^`\n]+)`", text) for page, text in PROSE.items()}
NAMED = set(re.findall(r"[\w-]+", " ".join(text for page in QUOTED.values() for text in page)))
SERVING = ("serve", "worker")
GENERAL = {"--help", "--version"}


def fenced(*languages):
    return [
        (page, code)
        for page, text in PAGES.items()
        for language, code in FENCED.findall(text)
        if language in languages
    ]


def shown_commands():
    for page, code in fenced("", "sh", "bash"):
        for line in re.split(r"\n|&&", code.replace("\\\n", " ")):
            if found := re.match(r"\s*(?:uv run )?hydrovol\b(.*)", line):
                arguments = shlex.split(found[1], comments=True)
                yield pytest.param(arguments, id=f"{page}: {' '.join(arguments)}")


def command(name):
    program = typer.Typer(add_completion=False)
    program.command()(getattr(import_module(f"hydrovol.commands.{name}"), name))
    return typer.main.get_command(program)


def flags_of(name):
    return {flag for option in command(name).params for flag in option.opts if flag[:2] == "--"}


def fields_of(report):
    """Bar those named after series, parameters and options."""
    if isinstance(report, list):
        return {field for item in report for field in fields_of(item)}
    if not isinstance(report, dict):
        return set()
    inner = [
        list(value.values()) if key in ("series", "params") and isinstance(value, dict) else value
        for key, value in report.items()
        if key not in ("spec", "decisions")
    ]
    return {*report, *fields_of(inner)}


@pytest.fixture
def in_a_checkout(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "data", tmp_path / "data")
    shutil.copy(ROOT / "tests/samples/project-1.hydrovol", tmp_path / "project.hydrovol")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("arguments", list(shown_commands()))
def test_a_command_runs_and_its_json_is_described(arguments, in_a_checkout, capsys):
    if not arguments or re.match("--(?!help|version)", arguments[0]):
        arguments = ["serve", *arguments]
    if arguments[0] in SERVING:
        # These never end, and name other machines' folders, so they are only parsed.
        assert command(arguments[0]).make_context(arguments[0], arguments[1:]).params
        return
    code, printed = cli.run(arguments), capsys.readouterr()
    assert code == 0, printed.err
    assert printed.out.strip()
    assert not re.search(r'Not converged|"converged": false', printed.out)
    if "--json" in arguments:
        assert not fields_of(json.loads(printed.out)) - NAMED


@pytest.mark.parametrize(
    ("page", "code"), [pytest.param(*one, id=one[0]) for one in fenced("python")]
)
def test_python_runs(page, code, in_a_checkout, capsys):
    compiled = compile(code, page, "exec")
    # Its blocks are sketches of files that do not exist.
    if page != "docs/reference/architecture.md":
        exec(compiled, {})
        assert bool(capsys.readouterr().out) == ("print(" in code)


@pytest.mark.parametrize("name", cli.COMMANDS)
def test_every_command_and_flag_is_described(name):
    assert f"hydrovol {name}" in PAGES["docs/reference/command-line.md"]
    assert not flags_of(name) - NAMED


def test_flags_in_the_text_exist():
    every = {flag for name in cli.COMMANDS for flag in flags_of(name)} | GENERAL
    scripts = "".join(path.read_text(encoding="utf-8") for path in ROOT.glob("benchmarks/*.py"))
    for page, quoted in QUOTED.items():
        for text in quoted:
            flags = set(re.findall(r"--[a-z][\w-]+", text))
            if text.startswith("--"):
                assert all(flag in every or f'"{flag}"' in scripts for flag in flags), (page, text)
            elif found := re.match(r"(?:uv run )?hydrovol ([a-z]+|(?=--))", text):
                assert flags <= flags_of(found[1] or "serve") | GENERAL, (page, text)


@pytest.mark.parametrize("page", PAGES)
def test_scripts_exist_and_take_their_flags(page):
    for path, rest in re.findall(r"\b((?:benchmarks|tests)/[\w/]+\.py)([^`\n]*)", PAGES[page]):
        source = (ROOT / path).read_text(encoding="utf-8")
        if path.startswith("benchmarks"):
            assert all(f'"{flag}"' in source for flag in re.findall(r"--[\w-]+", rest)), path


def test_the_containers_run_real_commands():
    compose, image = ((ROOT / name).read_text() for name in ("compose.yaml", "Dockerfile"))
    started = re.findall(r'(?:command:|CMD) \["?hydrovol"?, (.*)\]', compose + image)
    assert len(started) == 2
    for name, *flags in (shlex.split(line.replace(",", " ")) for line in started):
        assert command(name).make_context(name, flags).params
    for service in re.findall(r"--scale (\w+)=", PAGES["docs/guides/deployment.md"]):
        assert f"\n  {service}:\n" in compose
    for port, folder in re.findall(r"docker run .*:(\d+) -v \w+:(\S+)", "".join(PAGES.values())):
        assert f"EXPOSE {port}\n" in image and f"VOLUME {folder}\n" in image


def test_the_architecture_names_what_exists():
    text = PROSE["docs/reference/architecture.md"]
    for path in re.findall(r"`(\w+/[a-z_/]+\.py)`", text):
        assert (ROOT / path).exists() or path.endswith("/trend.py"), path


@pytest.mark.parametrize("page", PAGES)
def test_links_resolve(page):
    for path, anchor in re.findall(r"\]\((?!\w+:)([^)#]*)#?([^)]*)\)", PROSE[page]):
        target = (ROOT / page).parent / path if path else ROOT / page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            slugs = [re.sub(r"[^\w -]", "", one.lower()).replace(" ", "-") for one in headings]
            assert anchor in slugs, f"{path}#{anchor}"


def test_every_page_has_its_guide_and_the_readme_lists_the_manual():
    assert {f"docs/guides/{name}.md" for name in GUIDES.values()} <= set(PAGES)
    assert [page for page in PAGES if f"]({page})" not in PAGES["README.md"]] == ["README.md"]
