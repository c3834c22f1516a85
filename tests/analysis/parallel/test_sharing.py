import multiprocessing
import operator
import os
import threading
from multiprocessing.connection import wait

import pytest

import epigui
from epigui.analysis.parallel import executors, sharing
from epigui.cli import main
from epigui.model.file.examples import example
from tests.cases import plain


def test_long_work_moves_to_processes_only_in_our_own_programs(monkeypatch):
    executors.dismiss()
    monkeypatch.setattr(executors, "cores", lambda: 2)
    monkeypatch.setattr(executors, "_permission", threading.Event())
    monkeypatch.setattr(sharing, "_SECONDS_WORTH_PROCESSES", 0.0)
    assert set(sharing.in_order(operator.call, [os.getpid] * 20)) == {os.getpid()} and executors._shared.pool is None
    executors.allow_processes()
    assert list(sharing.in_order(sum, [range(k * 9999) for k in range(20)])) == [
        sum(range(k * 9999)) for k in range(20)
    ]
    executors._shared.warming[0].result(150)
    helpers = multiprocessing.active_children()
    assert set(sharing.in_order(operator.call, [os.getpid] * 9)) <= {each.pid for each in helpers}
    executors.dismiss()
    assert all(wait([helper.sentinel], 120) for helper in helpers)


def test_draws_profiles_sweeps_and_maps_run_on_a_dask_cluster(tmp_path, capsys):
    distributed = pytest.importorskip("distributed")
    model, survey = (
        plain("sirs", recovery=0.5, I=0.01, years=5),
        {"kind": "serology", "rows": [(9, 30, 99), (30, 60, 99)]},
    )

    def everything(executor):
        return [
            *epigui.calibrate(model, survey, "infectiousness", executor=executor).threshold_intervals["R0"],
            *epigui.uncertainty(model, {"recovery": (0.5, 2)}, 20, executor=executor).bands["prevalence"][:, -1],
            *(each.at for each in epigui.sweep(model, "infectiousness", 0.1, 2, 3, executor).points),
            *epigui.parameter_map(model, ("recovery", 1, 2), ("births", 1, 2), "R0", 1, executor).values.ravel(),
        ]

    place = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": None}
    with (
        distributed.LocalCluster(n_workers=1, threads_per_worker=1, **place) as cluster,
        distributed.Client(cluster) as client,
    ):
        assert everything(client.get_executor(pure=False)) == pytest.approx(everything(None), rel=1e-9)
        epigui.save(example("sis"), path := str(tmp_path / "m.toml"))
        flags = "--range recovery 0.5 2 --draws 20 --no-runs --scheduler"
        assert main(["uncertainty", path, *flags.split(), cluster.scheduler_address]) == 0
    assert "from 20 draws" in capsys.readouterr().out
