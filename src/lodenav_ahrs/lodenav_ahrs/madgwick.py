"""Madgwick's gradient-descent orientation filter (Madgwick, Harrison and Vaidyanathan, 2011)."""

import math

import numpy as np

from lodenav_core.compiled import compiled, inlined
from lodenav_core.pose import Floats
from lodenav_core.transform import Quaternion, Vector

_NO_FIELD = (0.0, 0.0, 0.0)
# The state: the quaternion x, y, z, w; the gyro's bias; whether tilt and north have been set.
_BIAS, _LEVELLED, _ORIENTED = 4, 7, 8


class Madgwick:
    """The sensor's orientation as x, y, z, w, in east-north-up.

    The first reading sets the tilt, with yaw 0, unless `start` is given. The first magnetic
    field sets the yaw. A reading that is not finite changes nothing.
    """

    def __init__(
        self, gain: float = 0.1, zeta: float = 0.0, start: Quaternion | None = None
    ) -> None:
        self.gain, self.zeta = float(gain), float(zeta)
        self._state = np.zeros(9)
        self._state[:4] = start or (0, 0, 0, 1)
        self._state[[_LEVELLED, _ORIENTED]] = start is not None

    def update(
        self, seconds: float, gyro: Vector, accel: Vector, field: Vector | None = None
    ) -> Quaternion:
        """`seconds` is the time since the previous reading."""
        return _step(
            self._state, self.gain, self.zeta, seconds, *gyro, *accel, *(field or _NO_FIELD)
        )

    def update_batch(
        self, seconds: float | Floats, gyro: Floats, accel: Floats, field: Floats | None = None
    ) -> Floats:
        """The same as `update` on each row."""
        gyro, accel, field, intervals = checked_batch(seconds, gyro, accel, field)
        return _steps(self._state, self.gain, self.zeta, intervals, gyro, accel, field)


def checked_batch(
    seconds: float | Floats, gyro: Floats, accel: Floats, field: Floats | None
) -> tuple[Floats, Floats, Floats, Floats]:
    count = len(gyro)
    field = np.zeros((count, 3)) if field is None else field
    gyro, accel, field = (np.ascontiguousarray(each, np.float64) for each in (gyro, accel, field))
    if not gyro.shape == accel.shape == field.shape == (count, 3):
        raise ValueError("gyro, accel and field need three columns and the same number of rows")
    return gyro, accel, field, np.full(count, seconds, np.float64)


@compiled
def _steps(
    state: Floats, gain: float, zeta: float, seconds: Floats, g: Floats, a: Floats, m: Floats
) -> Floats:
    result = np.empty((len(seconds), 4))
    for i in range(len(seconds)):
        result[i, 0], result[i, 1], result[i, 2], result[i, 3] = _step(
            state, gain, zeta, seconds[i],
            g[i, 0], g[i, 1], g[i, 2], a[i, 0], a[i, 1], a[i, 2], m[i, 0], m[i, 1], m[i, 2],
        )  # fmt: skip
    return result


@compiled
def _step(
    state: Floats, gain: float, zeta: float, seconds: float,
    gx: float, gy: float, gz: float,
    ax: float, ay: float, az: float,
    mx: float, my: float, mz: float,
) -> Quaternion:  # fmt: skip
    x, y, z, w = state[0], state[1], state[2], state[3]
    force, strength = math.sqrt(ax * ax + ay * ay + az * az), math.sqrt(mx * mx + my * my + mz * mz)
    if not (0 < force < 1e6 and abs(gx) + abs(gy) + abs(gz) < 1e6 and 0 <= seconds < 1e6):
        return x, y, z, w
    has_field = 0 < strength < 1e100
    if not state[_LEVELLED]:
        roll, pitch = math.atan2(ay, az) / 2, math.atan2(-ax, math.hypot(ay, az)) / 2
        x, y = math.sin(roll) * math.cos(pitch), math.cos(roll) * math.sin(pitch)
        z, w = -math.sin(roll) * math.sin(pitch), math.cos(roll) * math.cos(pitch)
        state[_LEVELLED], seconds = 1.0, 0.0
    if has_field and not state[_ORIENTED]:
        east, north, _ = _to_world(x, y, z, w, mx, my, mz)
        sin, cos = math.sin(math.atan2(east, north) / 2), math.cos(math.atan2(east, north) / 2)
        x, y, z, w = cos * x - sin * y, cos * y + sin * x, cos * z + sin * w, cos * w - sin * z
        state[_ORIENTED] = 1.0

    sx, sy, sz, sw = _gradient(x, y, z, w, 0.0, 1.0, ax / force, ay / force, az / force)
    if has_field:
        # The reference field keeps the measured dip, so the magnetometer has no say in tilt.
        mx, my, mz = mx / strength, my / strength, mz / strength
        east, north, up = _to_world(x, y, z, w, mx, my, mz)
        fx, fy, fz, fw = _gradient(x, y, z, w, math.hypot(east, north), up, mx, my, mz)
        sx, sy, sz, sw = sx + fx, sy + fy, sz + fz, sw + fw
    size = math.sqrt(sx * sx + sy * sy + sz * sz + sw * sw)
    scale = 1 / size if size > 1e-12 else 0.0  # rounding error has no direction to follow
    sx, sy, sz, sw = sx * scale, sy * scale, sz * scale, sw * scale

    drift = 2 * zeta * seconds
    state[_BIAS] += drift * (w * sx - x * sw - y * sz + z * sy)
    state[_BIAS + 1] += drift * (w * sy + x * sz - y * sw - z * sx)
    state[_BIAS + 2] += drift * (w * sz - x * sy + y * sx - z * sw)
    gx, gy, gz = gx - state[_BIAS], gy - state[_BIAS + 1], gz - state[_BIAS + 2]
    x, y, z, w = (
        x + seconds * ((w * gx + y * gz - z * gy) / 2 - gain * sx),
        y + seconds * ((w * gy - x * gz + z * gx) / 2 - gain * sy),
        z + seconds * ((w * gz + x * gy - y * gx) / 2 - gain * sz),
        w + seconds * ((-x * gx - y * gy - z * gz) / 2 - gain * sw),
    )
    scale = 1 / math.sqrt(x * x + y * y + z * z + w * w)
    state[0], state[1], state[2], state[3] = x * scale, y * scale, z * scale, w * scale
    return state[0], state[1], state[2], state[3]


@inlined
def _to_world(x: float, y: float, z: float, w: float, u: float, v: float, s: float) -> Vector:
    tx, ty, tz = 2 * (y * s - z * v), 2 * (z * u - x * s), 2 * (x * v - y * u)
    return u + w * tx + y * tz - z * ty, v + w * ty + z * tx - x * tz, s + w * tz + x * ty - y * tx


@inlined
def _gradient(
    x: float, y: float, z: float, w: float, north: float, up: float, u: float, v: float, s: float
) -> Quaternion:
    """Of the misfit between a direction (0, north, up) in the world and its reading (u, v, s)."""
    fx = 2 * north * (w * z + x * y) + 2 * up * (x * z - w * y) - u
    fy = 2 * north * (0.5 - x * x - z * z) + 2 * up * (w * x + y * z) - v
    fz = 2 * north * (y * z - w * x) + 2 * up * (0.5 - x * x - y * y) - s
    return (
        fx * (north * y + up * z) + fy * (up * w - 2 * north * x) - fz * (north * w + 2 * up * x),
        fx * (north * x - up * w) + fy * up * z + fz * (north * z - 2 * up * y),
        fx * (north * w + up * x) + fy * (up * y - 2 * north * z) + fz * north * y,
        fx * (north * z - up * y) + fy * up * x - fz * north * x,
    )
