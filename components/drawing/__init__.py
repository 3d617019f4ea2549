"""Blocks and messages drawn as Dash components."""
