"""Interpolation (docs/method.md, eq. 10 and 11). A variable is [node, …], with the grid's axes flattened in C order."""

import math

import numpy as np
from numpy.typing import NDArray

from genrbi._core.compile import kernel
from genrbi._core.types import FloatArray, IntArray, SingleArray
from genrbi.planning.decision.expected_cost import events_with_renewal

# The nodes on each axis that an interpolation passes through.
LINEAR = 2
CUBIC = 4

ON_NODE = 1e-9
"""A coordinate this close to a node is on it: a log axis must not refuse its own end by rounding."""

_EVENT_KINDS = 3  # inspections, repairs and failures


@kernel
def lagrange_weight(nodes: FloatArray, first: int, end: int, node: int, x: float) -> float:
    """Eq. 10: one node's weight at x, in the polynomial through `nodes[first:end]` of one axis. Two give a line."""
    weight = 1.0
    for other in range(first, end):
        if other != node:
            weight *= (x - nodes[other]) / (nodes[node] - nodes[other])
    return weight


@kernel
def stencil(
    nodes: FloatArray, counts: IntArray, strides: IntArray, base: int, point: FloatArray, points: int
) -> tuple[IntArray, FloatArray]:
    """The nodes and weights of interpolation through `points` nodes on each axis: the product of eq. 10 over the axes.

    `nodes[axis, :counts[axis]]` are an axis's coordinates. An axis of stride 0 is one that the variable
    does not have. On a node the weight is exactly 1, and its neighbours are left out.
    """
    room = 1
    for axis in range(point.size):
        room *= min(points, counts[axis]) if strides[axis] else 1
    index = np.empty(room, np.int64)
    weight = np.empty(room)
    index[0] = base
    weight[0] = 1.0
    used = 1
    for axis in range(point.size):
        if strides[axis] == 0:
            continue
        x = point[axis]
        at = nodes[axis]
        count = counts[axis]
        cell = 0
        while cell < count - 1 and at[cell + 1] <= x + ON_NODE:
            cell += 1
        width = 1 if x - at[cell] <= ON_NODE or cell == count - 1 else min(points, count)
        first = min(max(cell - (width - 1) // 2, 0), count - width)
        # Each node of this axis gets a copy of the stencil so far. The original is overwritten last.
        for i in range(width - 1, -1, -1):
            basis = lagrange_weight(at, first, first + width, first + i, x)
            for k in range(used):
                index[i * used + k] = index[k] + (first + i) * strides[axis]
                weight[i * used + k] = weight[k] * basis
        used *= width
    return index[:used], weight[:used]


@kernel
def interpolated_times(index: IntArray, weight: FloatArray, times: SingleArray, life: int) -> FloatArray:
    """Eq. 11: decimal inspection times before the end of the service life. Their whole parts are the years.

    What is interpolated is the logarithm of each interval, from one inspection's year to the next one's
    decimal time. Intervals vary smoothly where the times themselves jump with every earlier rounding.
    """
    result = np.empty(times.shape[1])
    year = 0.0
    for k in range(result.size):
        log_interval = 0.0
        for corner in range(index.size):
            row = times[index[corner]]
            year_before = math.floor(row[k - 1]) if k else 0
            log_interval += weight[corner] * math.log(np.float64(row[k]) - year_before)
        result[k] = year + math.exp(log_interval)
        year = math.floor(result[k])
        if year >= life:
            return result[:k]
    return result


@kernel
def interpolated_outcome(
    index: IntArray,
    weight: FloatArray,
    inspected: NDArray[np.uint8],
    annual: SingleArray,
    indication: SingleArray,
    first_over: NDArray[np.uint8],
    life: int,
    as_new: bool,
) -> tuple[FloatArray, FloatArray, bool]:
    """Annual probabilities, yearly events, and whether any corner's plan passes its threshold.

    The decision tree is evaluated at each corner and then interpolated (Straub and Faber 2004).
    Probabilities span many powers of ten, so their logarithms are interpolated.
    """
    log_annual = np.zeros(life)
    events = np.zeros((_EVENT_KINDS, life))
    is_over = False
    corner_inspected = np.empty(life, np.bool_)
    corner_annual = np.empty(life)
    corner_indication = np.empty(life)
    for corner in range(index.size):
        node = index[corner]
        share = weight[corner]
        is_over |= 0 < first_over[node] <= life
        for t in range(life):
            corner_inspected[t] = inspected[node, t] > 0
            corner_annual[t] = annual[node, t]
            corner_indication[t] = indication[node, t]
            log_annual[t] += share * math.log(max(corner_annual[t], 1e-45))
        corner_events = events_with_renewal(corner_inspected, corner_annual, corner_indication, as_new)
        for kind in range(_EVENT_KINDS):
            for t in range(life):
                events[kind, t] += share * corner_events[kind, t]
    return np.exp(log_annual), events, is_over


@kernel
def blend(index: IntArray, weight: FloatArray, tables: SingleArray) -> SingleArray:
    """A weighted sum of [row, curve] tables of values that cannot be negative."""
    result = np.zeros(tables.shape[1:], np.float32)
    flat = result.reshape(-1)
    last = index.size - 1
    for i in range(0, index.size, 4):
        # Four tables at a pass, which spares most of the traffic to the result. Those past the last weigh nothing.
        a = tables[index[i]].reshape(-1)
        b = tables[index[min(i + 1, last)]].reshape(-1)
        c = tables[index[min(i + 2, last)]].reshape(-1)
        d = tables[index[min(i + 3, last)]].reshape(-1)
        wa = np.float32(weight[i])
        wb = np.float32(weight[i + 1] if i + 1 <= last else 0)
        wc = np.float32(weight[i + 2] if i + 2 <= last else 0)
        wd = np.float32(weight[i + 3] if i + 3 <= last else 0)
        # A cubic's weights can be negative, so only the finished sum is held at 0 or above.
        floor = np.float32(0 if i + 4 > last else -np.inf)
        for k in range(flat.size):
            flat[k] = max(flat[k] + wa * a[k] + wb * b[k] + wc * c[k] + wd * d[k], floor)
    return result


@kernel
def interpolated_calibration(
    model_index: IntArray,
    model_weight: FloatArray,
    location: FloatArray,
    scatter: FloatArray,
    curve_index: IntArray,
    curve_weight: FloatArray,
    log_lives: FloatArray,
) -> tuple[FloatArray, float, float]:
    """Each curve's ln life, the location and the scatter."""
    mean = log_scatter = 0.0
    for i in range(model_index.size):
        mean += model_weight[i] * location[model_index[i]]
        log_scatter += model_weight[i] * math.log(scatter[model_index[i]])
    log_life = np.zeros(log_lives.shape[1])
    for i in range(curve_index.size):
        for j in range(log_life.size):
            log_life[j] += curve_weight[i] * log_lives[curve_index[i], j]
    return log_life, mean, math.exp(log_scatter)
