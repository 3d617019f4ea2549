"""The Data page."""

from components.page import add_page

add_page("Data", "What was read, what is missing, and what overlaps?", lambda: [])
