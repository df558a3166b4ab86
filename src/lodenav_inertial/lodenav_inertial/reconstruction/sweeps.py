"""Minimises a chain of quadratic costs in time linear in its length (a Riccati recursion).

Each stage has a vector z: the state that it is handed, then its own unknowns. It costs
z·cost·z, and hands on transition·z. One entry of the state is always 1, which makes room for
constants. The first stage is handed nothing else.
"""

import numpy as np

from lodenav_core.compiled import compiled
from lodenav_core.pose import Floats
from lodenav_inertial.drive import Places
from lodenav_inertial.reconstruction.motion import Rows

# The state. Each spline has two entries: its value and its slope.
X, Y, HEADING, BIAS, SCALE, GYRO_SCALE, SPEED, COURSE, ONE = 0, 1, 2, 3, 4, 5, 6, 8, 10
STATE = 11
NEW = STATE  # entry NEW + i is the unknown that changes entry i of the state
SIZE = 21


@compiled
def eliminate(costs: Floats, transitions: Floats, weights: Floats, targets: Floats) -> Floats:
    """From the last stage to the first, puts each unknown in terms of the entries before it.

    The x, y and heading that a stage hands on are drawn towards its `targets`. Returns for each
    unknown the factors of those entries, then its variance given them.
    """
    rules = np.zeros((len(costs), SIZE - STATE, SIZE))
    form, product = np.zeros((SIZE, SIZE)), np.zeros((STATE, SIZE))
    for stage in range(len(costs) - 1, -1, -1):
        for i in range(3):
            form[i, i] += weights[stage, i]
            form[ONE, i] -= weights[stage, i] * targets[stage, i]
        _take_back(form, costs[stage], transitions[stage], product)
        for last in range(SIZE - 1, STATE - 1, -1):
            rule = rules[stage, last - STATE]
            variance = 1 / max(form[last, last], 1e-12)
            rule[last] = variance
            for i in range(last):
                entry = -form[last, i] * variance
                rule[i] = entry
                for k in range(i + 1):
                    form[i, k] += entry * form[last, k]
        form[ONE, ONE] = 0
    return rules


@compiled
def _take_back(form: Floats, cost: Floats, transition: Floats, product: Floats) -> None:
    """From the cost of the state that a stage hands on, that of its z."""
    product[:] = 0
    for i in range(STATE):
        for j in range(STATE):
            entry = form[max(i, j), min(i, j)]  # only the lower triangle is kept
            for k in range(SIZE):
                product[i, k] += entry * transition[j, k]
    for i in range(SIZE):
        for k in range(SIZE):
            form[i, k] = cost[i, k]
        for j in range(STATE):
            entry = transition[j, i]
            if entry != 0:
                for k in range(SIZE):
                    form[i, k] += entry * product[j, k]


@compiled
def substitute(rules: Floats, transitions: Floats) -> Floats:
    """The best z of each stage, and a last row with the state that the chain ends in."""
    best = np.zeros((len(rules) + 1, SIZE))
    best[0, ONE] = 1
    for stage in range(len(rules)):
        z = best[stage]
        for i in range(STATE, SIZE):
            for k in range(i):
                z[i] += rules[stage, i - STATE, k] * z[k]
        for i in range(STATE):
            for k in range(SIZE):
                best[stage + 1, i] += transitions[stage, i, k] * z[k]
    return best


@compiled
def covariances(rules: Floats, transitions: Floats) -> Floats:
    """Of the x, y and heading that each stage hands on, if costs are squared deviations."""
    result = np.zeros((len(rules), 3, 3))
    joint, product = np.zeros((SIZE, SIZE)), np.zeros((STATE, SIZE))
    for stage in range(len(rules)):
        for last in range(STATE, SIZE):
            rule = rules[stage, last - STATE]
            joint[last, last] = rule[last]
            for i in range(last):
                total = 0.0
                for k in range(last):
                    total += joint[i, k] * rule[k]
                joint[last, i], joint[i, last] = total, total
                joint[last, last] += total * rule[i]
        _multiply(transitions[stage], joint, product, SIZE)
        _multiply(product, transitions[stage], joint, STATE)
        for i in range(3):
            for j in range(3):
                result[stage, i, j] = (joint[i, j] + joint[j, i]) / 2
    return result


@compiled
def _multiply(left: Floats, right: Floats, result: Floats, columns: int) -> None:
    """`left` times the transpose of `right`."""
    for i in range(STATE):
        for j in range(columns):
            total = 0.0
            for k in range(SIZE):
                total += left[i, k] * right[j, k]
            result[i, j] = total


@compiled
def add_tracking(
    costs: Floats, knots: Rows, columns: Rows, slopes: Places, weights: Floats, targets: Places
) -> None:
    """Adds the squared distance from a target at the end of every step.

    `slopes` gives each step's move in terms of these `columns` of its stage's z.
    """
    miss = np.zeros(SIZE, np.complex128)
    for piece in range(len(knots) - 1):
        miss[:] = 0
        miss[X], miss[Y] = 1, 1j
        for step in range(knots[piece], knots[piece + 1]):
            for i in range(len(columns)):
                miss[columns[i]] += slopes[step, i]
            miss[ONE] -= targets[step]
            for i in range(SIZE):
                for k in range(SIZE):
                    product = miss[i].real * miss[k].real + miss[i].imag * miss[k].imag
                    costs[piece + 1, i, k] += weights[step] * product
            miss[ONE] += targets[step]
