"""Every picture, plot and animation."""
