"""The report: results as one HTML file that needs nothing else."""

from components.exports.report.document import DEFAULT_TITLE, Chapter, write_report

__all__ = ["DEFAULT_TITLE", "Chapter", "write_report"]
