import numpy as np
import pytest

import epigui

AGES = np.arange(0, 80, 5)
RATES = 0.002 * np.exp(0.05 * AGES)
SURVIVAL = np.exp(-5 * RATES)
COLUMNS = {"mx": RATES, "qx": 1 - SURVIVAL, "px": SURVIVAL, "lx": 1e5 * np.cumprod([1, *SURVIVAL[:-1]])}


@pytest.mark.parametrize("symbol", COLUMNS)
def test_every_column_of_a_life_table_gives_the_same_rates(symbol, tmp_path):
    rows = [f"{age}-{age + 4},{value:.10f}" for age, value in zip(AGES, COLUMNS[symbol], strict=True)]
    (tmp_path / "table.csv").write_text("\n".join([f"Age,{symbol}", *rows]), "utf-8")
    rates = epigui.read_table(tmp_path / "table.csv", "mortality").values
    assert rates[:15] == pytest.approx(RATES[:15], rel=1e-6)
