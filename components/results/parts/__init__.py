"""Blocks that several kinds of result share."""
