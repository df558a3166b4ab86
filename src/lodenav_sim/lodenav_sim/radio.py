"""Signal strength between small 2.4 GHz radios in a building."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lodenav_core.compiled import bell, compiled, cos_sin, draw_key, inlined, uniform
from lodenav_core.grid_map import GridMap
from lodenav_core.pose import Floats, Pose

MAX_RADIOS = 256

_WAVES = 48  # summed into each transmitter's field of shadows
_FLUTTER_SECONDS = 4
_NEAREST = 0.5  # metres: flyers are above the beacons, never on them


class RadioModel(NamedTuple):
    """Fitted to recorded walks by benchmarks/radio_fit.py, but for the last two."""

    power: float = -59.5  # dBm at 1 m
    exponent: float = 1.70
    gain_spread: float = 3.2  # dB from one radio to the next
    shadowing: float = 2.84  # dB, fixed to the place
    shadow_length: float = 1.12  # metres over which its correlation falls to 1/e
    flutter: float = 1.86  # dB, shared by the packets of a few seconds
    rice_factor: float = 2.33  # of the fading of each packet: direct over scattered power
    loss: float = 0.13  # share of packets
    sensitivity: float = -100.0  # dBm, about the weakest in the recordings
    wall_loss: float = 3.4  # dB, a light wall; the recordings come with no floor plan


class Heard(NamedTuple):
    """What one receiver made of some packets, by the number of the beacon that sent them."""

    totals: Floats  # the sum of the packets' strengths, in dBm
    packets: NDArray[np.int64]


class Radio:
    def __init__(self, grid: GridMap, model: RadioModel, rng: np.random.Generator) -> None:
        self._model, self._rng, self._grid = model, rng, grid
        self._solid = ~grid.free
        self._gains = rng.normal(0, model.gain_spread, MAX_RADIOS)
        # Wave numbers with this distribution give a correlation of exp(-distance / length).
        shares, bearings, phases = rng.random((3, MAX_RADIOS, _WAVES))
        numbers = np.sqrt((1 - shares) ** -2 - 1) / model.shadow_length
        east, north = numbers * np.cos(math.tau * bearings), numbers * np.sin(math.tau * bearings)
        self._waves = np.stack([east, north, math.tau * phases], axis=1)
        self._flutter_key = draw_key(rng)
        self._places = np.zeros((MAX_RADIOS, 2))
        self._sending = np.zeros(0, np.int64)

    def switch_on(self, beacon: int, place: Pose) -> None:
        self._places[beacon] = self._grid.origin.step_to(place)[:2]
        self._sending = np.union1d(self._sending, [beacon])

    def switch_off(self, beacon: int) -> None:
        self._sending = self._sending[self._sending != beacon]

    def listen(self, receiver: int, start: Pose, end: Pose, packets: int, second: int) -> Heard:
        """Each beacon sends some packets while the receiver goes from `start` to `end`."""
        origin, sending = self._grid.origin, self._sending
        path = (*origin.step_to(start)[:2], *origin.step_to(end)[:2])
        middle = (path[0] + path[2]) / 2, (path[1] + path[3]) / 2
        walls = _walls_between(self._solid, self._grid.resolution, self._places, sending, *middle)
        levels = self._gains[sending] + self._gains[receiver] - self._model.wall_loss * walls
        keys = draw_key(self._rng), self._flutter_key
        moment = second // _FLUTTER_SECONDS * MAX_RADIOS + receiver
        beacons = self._places, self._waves, sending
        return Heard(*_receive(self._model, *beacons, levels, path, packets, moment, keys))


@compiled
def _walls_between(
    solid: NDArray[np.bool_],
    size: float,
    places: Floats,
    sending: NDArray[np.int64],
    x: float,
    y: float,
) -> Floats:
    walls = np.zeros(len(sending))
    for index, beacon in enumerate(sending):
        east, north = (places[beacon, 0] - x) / size, (places[beacon, 1] - y) / size
        steps, was_solid = int(max(abs(east), abs(north))) + 1, False
        for step in range(steps):
            row, column = int(y / size + north * step / steps), int(x / size + east * step / steps)
            inside = 0 <= row < solid.shape[0] and 0 <= column < solid.shape[1]
            is_solid = inside and solid[row, column]
            walls[index] += is_solid and not was_solid
            was_solid = is_solid
    return walls


@inlined
def _shadow(waves: Floats, x: float, y: float) -> float:
    total = 0.0
    for wave in range(waves.shape[1]):
        total += cos_sin(waves[0, wave] * x + waves[1, wave] * y + waves[2, wave])[0]
    return total * math.sqrt(2 / waves.shape[1])


@compiled
def _receive(
    model: RadioModel,
    places: Floats,
    waves: Floats,
    sending: NDArray[np.int64],
    levels: Floats,
    path: tuple[float, float, float, float],
    packets: int,
    moment: int,
    keys: tuple[np.uint64, np.uint64],
) -> tuple[Floats, NDArray[np.int64]]:
    size = sending[-1] + 1 if len(sending) else 0
    totals, counts = np.zeros(size), np.zeros(size, np.int64)
    scatter = math.sqrt(0.5 / model.rice_factor)  # beside a direct ray of 1
    for index, beacon in enumerate(sending):
        flutter = model.flutter * bell(keys[1], moment * MAX_RADIOS + beacon)
        for packet in range(packets):
            draw, share = 3 * (index * packets + packet), (packet + 0.5) / packets
            if uniform(keys[0], draw) < model.loss:
                continue
            x, y = path[0] + share * (path[2] - path[0]), path[1] + share * (path[3] - path[1])
            square = (x - places[beacon, 0]) ** 2 + (y - places[beacon, 1]) ** 2 + _NEAREST**2
            fading = (1 + scatter * bell(keys[0], draw + 1)) ** 2
            fading += (scatter * bell(keys[0], draw + 2)) ** 2
            strength = model.power + levels[index] + flutter
            strength += model.shadowing * _shadow(waves[beacon], x, y)
            strength += 10 * math.log10(fading + 1e-12) - 5 * model.exponent * math.log10(square)
            if strength >= model.sensitivity:
                totals[beacon] += round(strength)
                counts[beacon] += 1
    return totals, counts
