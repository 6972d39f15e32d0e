"""Changing a method's frozen tuning for the length of one test."""


def tune(monkeypatch, tuning, **values):
    for name, value in values.items():
        assert name in vars(tuning)
        monkeypatch.setitem(vars(tuning), name, value)
