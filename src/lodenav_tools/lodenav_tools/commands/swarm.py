"""lodenav swarm"""


def swarm() -> None:
    raise NotImplementedError
