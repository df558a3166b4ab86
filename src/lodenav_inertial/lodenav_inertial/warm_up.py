"""Compiles the hot loops."""


def warm_up() -> None:
    pass
