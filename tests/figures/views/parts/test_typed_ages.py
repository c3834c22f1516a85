"""Age bands as people write them."""

import pytest

from epigui.figures.views.parts.typed_ages import bands_text, typed_bands

USUAL = [(0, 5), (5, 15), (15, 100)]


@pytest.mark.parametrize(
    ("text", "bands"),
    [
        ("0-4, 5-14, 15+", USUAL),
        ("0-5, 5-15, 15+", USUAL),
        ("0-4, 5-15, 15+", USUAL),
        ("under 5, 5 to 14, 15+", USUAL),
        ("0-17, 18-64", [(0, 18), (18, 65)]),
        ("0-1, 1-4, 5-11", [(0, 1), (1, 5), (5, 12)]),
        ("0-2, 2-4", [(0, 2), (2, 4)]),
        ("0-1, 1-2, 2-3", [(0, 1), (1, 2), (2, 3)]),
        ("15-49", [(15, 50)]),
        ("0-5, 65+", [(0, 5), (65, 100)]),
        ("0-<4, 5-<14", [(0, 4), (5, 14)]),
        ("0-0.5, 1.5-3", [(0, 0.5), (1.5, 3)]),
        ("all", []),
    ],
)
def test_a_list_is_read_as_it_is_meant_and_shown_so_that_it_reads_back(text, bands):
    assert typed_bands(text, 100) == bands
    assert typed_bands(bands_text(tuple(bands), 100), 100) == bands
