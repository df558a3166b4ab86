"""Simulated camera drives, on the map that the shipped model `sim-loop` knows."""

from functools import cache
from itertools import islice

from lodenav_core import load_map
from lodenav_core.samples import Image
from lodenav_sim.tours import ROUTES, Style, Tour
from lodenav_sim.world import find_map

LOOP = find_map("loop")


def tour(seed=7, fitted=("sonar", "encoders"), **style):
    style = {"day": True, "speed": 0.6, "stretch": (20, 36)} | style
    return Tour(load_map(LOOP), ROUTES["loop"], Style(**style), seed, fitted)


@cache
def frames(day=True):
    """Twelve, about 0.6 m apart."""
    images = (s for tick in tour(day=day, speed=1.0).drive() for s in tick if isinstance(s, Image))
    return list(islice(images, 0, 36, 3))
