"""What both queues must do, given two places."""

from studies.examples.records import open_example
from tests.serving.programs import until


def take_turns(queue, visitors, gates):
    def start(visitor, gate):
        workspace = visitors.workspace(visitor)
        open_example(workspace, "soi")
        job = workspace.save_analysis("errand", {"series": ["SOI"], "gate": str(gates / gate)})
        queue.start(job)
        return job

    def runs(job):
        return until(lambda: queue.status(job).text == "At the gate", 120)

    first, second = start("greedy", "a"), start("greedy", "b")
    assert runs(first)
    assert "number 1 in line, while another of yours runs" in queue.status(second).text
    assert runs(start("modest", "b"))
    late = start("late", "b")
    assert "number 1 in line" in queue.status(late).text
    (gates / "a").touch()
    assert runs(late)
    assert queue.status(second).state == "waiting"
    (gates / "b").touch()
    until(lambda: second.ready and late.ready, 120)
