import shutil

import pytest

from studies.examples.records import open_example
from studies.failures import StudyError
from studies.workspace.project import read_project, save_project
from studies.workspace.projects import Projects
from studies.workspace.storage import Store
from studies.workspace.visitors import Visitors
from studies.workspace.workspace import Workspace
from tests.studies.workspace.test_project import SAMPLES, record


@pytest.fixture
def projects(tmp_path):
    return Projects(Workspace(tmp_path))


def names(projects):
    return [one.name for one in projects.listed()]


def test_an_existing_data_folder_is_the_first_project(tmp_path):
    projects = Projects(Workspace(shutil.copytree(SAMPLES / "data-folder-1", tmp_path / "data")))
    open_example(projects.examples().workspace, "soi")
    assert names(projects) == ["My project", "Examples"]
    first = projects.nearest().workspace
    assert (list(first.series), len(first.analyses())) == (["Débit", "rain", "annual rain"], 3)


def test_the_projects_of_version_2_keep_their_names(tmp_path):
    projects = Projects(Workspace(shutil.copytree(SAMPLES / "data-folder-2", tmp_path / "data")))
    assert names(projects) == ["Lake", "Rivière"]
    assert projects.first.workspace.frame(["level"])["level"].tolist() == [1.5, 2.5, 2.25, 4.5]
    assert read_project((SAMPLES / "project-1-named.hydrovol").read_bytes()).name == "Rivière"


def test_projects_are_started_named_and_found_again(projects, tmp_path):
    rhine, elbe = projects.start(" Rhine "), projects.start("Elbe")
    rhine.workspace.add_file(record(1), "site.csv")
    projects.rename(rhine.id, "../Aare")
    for name, words in (("Elbe", "already called"), (" ", "Give the"), ("x" * 61, "Give the")):
        with pytest.raises(StudyError, match=words):
            projects.rename(rhine.id, name)
    projects.note_opened(elbe)

    again = Projects(Workspace(tmp_path))
    assert names(again) == ["../Aare", "Elbe"]
    assert again.nearest().id == elbe.id
    assert [list(one.workspace.series) for one in again.listed()] == [["rain", "flow"], []]
    with pytest.raises(StudyError, match="deleted"):
        again.get("..")


def test_a_deleted_project_leaves_nothing_and_spares_the_others(projects, tmp_path):
    first, other, spared = projects.first, projects.start("Other"), projects.start("Spared")
    for seed, one in enumerate((first, other, spared)):
        one.workspace.add_file(record(seed), "site.csv")
        one.workspace.save_analysis("change", {"series": ["rain"]})
    for one in (first, other):
        projects.delete(one.id)
        with pytest.raises(StudyError, match="deleted"):
            projects.get(one.id)
    # As a late job would open it.
    with pytest.raises(StudyError, match="deleted"):
        Store(other.workspace.folder)
    assert not other.workspace.folder.exists()
    assert projects.first.workspace.is_empty
    assert names(projects) == ["Spared"]
    assert projects.nearest(first.id).workspace.frame(["rain"]).shape == (180, 1)


def test_what_arrives_among_the_examples_is_set_apart(projects):
    examples = projects.examples()
    for seed in (1, 2):
        with projects.apart("site", examples) as own:
            own.workspace.add_file(record(seed), "site.csv")
    with pytest.raises(ValueError, match="empty"), projects.apart("bad", examples) as own:
        own.workspace.add_file(b"", "bad.csv")
    assert names(projects) == ["site", "site 2", "Examples"]
    assert projects.examples().id == examples.id
    assert examples.workspace.is_empty


def test_a_project_file_carries_its_name(projects):
    rhine = projects.start("Rhine")
    rhine.workspace.add_file(record(1), "site.csv")
    assert read_project(save_project(rhine.workspace)).name == "Rhine"


def test_a_visitors_projects_share_one_quota(tmp_path):
    projects = Visitors(tmp_path, 1, 7).projects("token")
    projects.start("One").workspace.store.write_bytes("uploads/filler", bytes(2**20 - 9_000))
    with pytest.raises(StudyError, match="of its 1 MB"):
        open_example(projects.examples().workspace, "fulda")
