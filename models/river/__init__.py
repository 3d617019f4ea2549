"""The river family: rain, and flow given the rain, each a mixture of regimes set by a state."""
