"""The inputs that several pages share."""
