"""Readers and writers of structures without dimensions."""
