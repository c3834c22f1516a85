"""The values that both engines return: thresholds, steady states, roots, sensitivities and runs."""
