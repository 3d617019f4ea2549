"""The search for the best optimum: which starts each model is climbed from."""
