"""When each row is, and the time step."""
