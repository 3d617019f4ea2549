"""What a user has stored: files, series, saved analyses and project files."""
