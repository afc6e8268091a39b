"""The servers for a browser on this machine."""
