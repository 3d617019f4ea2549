"""What hydrovol tells a user about series before any fit."""
