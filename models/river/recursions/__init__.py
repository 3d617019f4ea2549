"""The compiled loops: the law of one step, and the states of rain and flow that set it."""
