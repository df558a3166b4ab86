"""lodenav track"""


def track() -> None:
    raise NotImplementedError
