"""What the workbench's page may ask for. Each operation calls the public API, and names the
command that does the same.
"""
