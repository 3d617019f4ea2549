"""Models in words and in LaTeX: the pieces from which a family writes its own."""
