"""K(z) at every frequency of one vertical line, for about the cost of solving a hundred of them.

What a short segment of life passes on has only short delays, so it changes slowly with the frequency, and is solved
at a few. Neighbouring segments are then joined in pairs. That doubles the delays, so each panel of frequencies is
first cut in two by interpolation. In the end one segment, the whole life, is known on many narrow panels.
This is a butterfly algorithm; docs/mathematics.md has the equations.
"""

import math
from typing import NamedTuple

import numpy as np

from epigui.analysis.age.linearisation import Linearisation
from epigui.solvers import radau
from epigui.solvers.lanes import LANES
from epigui.support.arrays import Array
from epigui.support.cancellation import checkpoint
from epigui.support.threads import on_all_cores

NODE_COUNT = 32
_SPREAD = 48.0
"""A panel's width times a segment's length. The nodes then interpolate every delay to about 1e-10."""
_ANGLES = np.pi * (np.arange(NODE_COUNT) + 0.5) / NODE_COUNT
_NODES = (1 - np.cos(_ANGLES)) / 2
"""Chebyshev's, as shares of a panel."""
_BARYCENTRIC_WEIGHTS = (-1.0) ** np.arange(NODE_COUNT) * np.sin(_ANGLES)


def _interpolation(shares: Array) -> Array:
    """[share of a panel, node]. The mean delay is taken out first, which halves the nodes that are needed."""
    gaps = shares[:, None] - _NODES
    terms = _BARYCENTRIC_WEIGHTS / np.where(gaps == 0, 1e-300, gaps)
    return terms / terms.sum(axis=1, keepdims=True) * np.exp(-0.5j * _SPREAD * gaps)


_TO_HALF_PANELS = _interpolation(np.concatenate([_NODES, 1 + _NODES]) / 2)


class _Segments(NamedTuple):
    """What each gives, as [panel, node, segment, to, from]."""

    state_from_state: Array
    state_from_inputs: Array
    outputs_from_state: Array
    outputs_from_inputs: Array
    """Of all the segments together, since nothing passes it on."""


class FeedbackAlongLine:
    def __init__(self, level: Linearisation, real_part: float, top: float) -> None:
        """For frequencies from 0 to `top`, which the cells of `level` must resolve."""
        self._level = level.dense
        self._real_part = real_part
        self._top = top
        self._closed_count = int(np.count_nonzero(level.widths > 0))
        segments = self._shortest_segments()
        while segments.state_from_state.shape[2] > 1:
            checkpoint()
            segments = _joined(_Segments(*map(_on_half_panels, segments)))
        from_state = np.concatenate([segments.outputs_from_state, segments.state_from_state], axis=-2)
        from_inputs = np.concatenate([segments.outputs_from_inputs, segments.state_from_inputs], axis=-2)
        self._of_a_life = (from_state @ level.start + from_inputs)[:, :, 0]
        """[panel, node, each output and then each state at the oldest age, input]"""

    def __call__(self, frequencies: Array) -> Array:
        """K, as [frequency, output, input]."""
        values = self._interpolated(frequencies)
        feedback, leaving = np.split(values, [self._level.readout.shape[2]], axis=1)
        if self._closed_count == len(self._level.widths):
            return feedback
        # An open group has poles, which no polynomial follows, so its one cell is solved at every frequency.
        from_state, from_inputs = np.split(self._solved(np.s_[-1:], frequencies), [len(self._level.start)], axis=-1)
        return feedback + from_state @ leaving + from_inputs

    def _interpolated(self, frequencies: Array) -> Array:
        panel_count, _, rows, inputs = self._of_a_life.shape
        places = frequencies / self._top * panel_count
        panels = np.minimum(places.astype(int), panel_count - 1)
        weights = _interpolation(places - panels)
        values = np.empty((len(frequencies), rows * inputs), complex)
        for panel in np.unique(panels).tolist():
            is_within = panels == panel
            values[is_within] = weights[is_within] @ self._of_a_life[panel].reshape(NODE_COUNT, -1)
        return values.reshape(-1, rows, inputs)

    def _shortest_segments(self) -> _Segments:
        """On one panel, which holds every frequency."""
        closed = np.s_[: self._closed_count]
        widths = self._level.widths[closed]
        numbers = ((np.cumsum(widths) - widths / 2) * self._top / _SPREAD).astype(np.int64)
        packs = np.split(self._top * _NODES, NODE_COUNT // LANES)
        solved = np.concatenate(on_all_cores(lambda pack: self._solved(closed, pack, numbers), packs))
        blocks = solved.reshape(1, NODE_COUNT, numbers[-1] + 1, -1, solved.shape[-1])
        size = len(self._level.start)
        return _Segments(
            state_from_state=blocks[..., -size:, :size],
            state_from_inputs=blocks[..., -size:, size:],
            outputs_from_state=blocks[..., :-size, :size],
            outputs_from_inputs=blocks[..., :-size, size:].sum(axis=2, keepdims=True),
        )

    def _solved(self, cells: slice, frequencies: Array, segments: Array = radau.NO_SEGMENTS) -> Array:
        """With a column for each state that enters, and then one for each input."""
        level = self._level
        size, inputs = level.start.shape
        return radau.responses(
            level.widths[cells],
            level.matrix[cells],
            level.slope,
            self._real_part + 1j * frequencies,
            np.eye(size, size + inputs),
            level.source[cells],
            level.readout[cells],
            segments=segments,
        )


def segment_count(max_age: float, top: float) -> int:
    return math.ceil(max_age * top / _SPREAD)


def _on_half_panels(values: Array) -> Array:
    halves = _TO_HALF_PANELS @ values.reshape(len(values), NODE_COUNT, -1)
    return halves.reshape(2 * len(values), *values.shape[1:])


def _joined(segments: _Segments) -> _Segments:
    """Each younger segment with the next. An odd one at the end stays as it is."""
    paired = 2 * (segments.state_from_state.shape[2] // 2)
    younger = _Segments(*(part[:, :, 0:paired:2] for part in segments))
    older = _Segments(*(part[:, :, 1:paired:2] for part in segments))

    def with_the_odd_one(pairs: Array, singles: Array) -> Array:
        return np.concatenate([pairs, singles[:, :, paired:]], axis=2)

    passed_on = older.state_from_state @ younger.state_from_state
    made = older.state_from_state @ younger.state_from_inputs + older.state_from_inputs
    read = older.outputs_from_state @ younger.state_from_state + younger.outputs_from_state
    across = (older.outputs_from_state @ younger.state_from_inputs).sum(axis=2, keepdims=True)
    return _Segments(
        state_from_state=with_the_odd_one(passed_on, segments.state_from_state),
        state_from_inputs=with_the_odd_one(made, segments.state_from_inputs),
        outputs_from_state=with_the_odd_one(read, segments.outputs_from_state),
        outputs_from_inputs=segments.outputs_from_inputs + across,
    )
