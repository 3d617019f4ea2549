"""What stands around every page, and how a page reaches its workspace and its jobs."""
