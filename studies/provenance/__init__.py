"""How a result was made: its files, its methods paragraph, its command and its Python."""
