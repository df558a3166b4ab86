"""Named places, commands in words, and speech. The names listed here are the public ones."""

from lodenav_operator.places import Place, Places
from lodenav_operator.places_file import places_path, read_places

__all__ = ["Place", "Places", "places_path", "read_places"]
