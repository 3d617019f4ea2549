"""How a result was made: its files, its methods paragraph and its command."""
