"""The peaks of a curve that an eye would pick out."""

from epigui.support.arrays import Array


def prominent_peaks(values: Array, prominence: float) -> list[int]:
    """The places of those that the curve rises to, and then falls from, by more than `prominence`."""
    levels = values.tolist()
    peaks = []
    is_rising = False
    turn = 0
    for place, level in enumerate(levels):
        onward = level - levels[turn] if is_rising else levels[turn] - level
        if onward > 0:
            turn = place
        elif -onward > prominence:
            if is_rising:
                peaks.append(turn)
            is_rising = not is_rising
            turn = place
    return peaks
