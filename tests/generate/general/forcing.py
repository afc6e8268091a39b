from functools import cache

from synth.generate import work


def use_source(monkeypatch, source):
    """Send every case to one generator, whichever would serve it."""
    monkeypatch.setattr(work, "source_of", cache(source))
