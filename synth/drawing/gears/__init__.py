"""Plots of gear trains and their parts."""
