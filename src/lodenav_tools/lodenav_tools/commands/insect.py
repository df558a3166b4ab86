"""lodenav sim insect"""


def insect() -> None:
    raise NotImplementedError
