import json
import sys
from contextlib import contextmanager
from dataclasses import replace

import pytest
import torch

from lodenav_core import training
from lodenav_core.imu_block import imu_blocks
from lodenav_inertial.drive import drives_of
from lodenav_inertial.training.trainer import Trainer
from lodenav_logs import write_tum
from support.command import lodenav
from support.imu import weaving_drive, write_csv

torch.set_num_threads(1)  # tests run side by side


def test_from_a_users_logs_to_a_model_that_replays(tmp_path, capsys):
    for seed in range(4):
        samples, truth = weaving_drive(seed)
        write_csv(tmp_path / f"drive{seed}.csv", samples)
        late = replace(truth, stamps=truth.stamps + 2_500_000_000 * (seed < 3))
        write_tum(late, tmp_path / f"drive{seed}.tum")
    logs, model = sorted(tmp_path.glob("*.csv")), tmp_path / "model"
    options = ["--method", "inertial,dnet,morpi", "--effort", 0.06, "--out", model, "--json"]
    manifest = json.loads(lodenav(capsys, "train", "inertial", *logs[:3], *options).out)
    assert [log["clock_offset_s"] for log in manifest["trained_on"]] == pytest.approx(
        [-2.5] * 3, abs=0.02
    )
    assert [log["validated"] for log in manifest["trained_on"]] == [False, True, False]
    assert manifest["validation"]["inertial"]["step_mae_m"] < 0.015
    assert (model / "report.html").read_text().count("data:image/png") == 2
    assert not list(tmp_path.glob(".*"))

    options = ["--model", model, "--reference", tmp_path / "drive3.tum", "--out", tmp_path / "run"]
    replayed = lodenav(
        capsys, "replay", logs[3], "--estimator", "inertial,dnet,morpi-g", *options, "--json"
    )
    metrics = json.loads(replayed.out)["estimators"]["inertial"]
    assert metrics["position_rmse_m"] < 1.2
    assert metrics["warnings"] == []


def test_an_interrupted_training_resumes_to_the_same_model(tmp_path, monkeypatch, caplog):
    recorded = [weaving_drive(seed, 30) for seed in range(2)]
    drives = [drives_of("drive", imu_blocks(samples), truth)[0][0] for samples, truth in recorded]
    monkeypatch.setattr(training, "_CHECKPOINT_SECONDS", 0)
    updates = []

    @contextmanager
    def progress(_):
        def count(share):
            updates.append(share)
            if len(updates) == 25:  # in the second stage of the second training
                raise KeyboardInterrupt

        yield count

    def train(name):
        (tmp_path / name).mkdir(exist_ok=True)
        Trainer(drives, 0.0035, 0).train(["inertial"], tmp_path / name, tmp_path / name, progress)
        return (tmp_path / name / "inertial.onnx").read_bytes()

    straight = train("straight")
    with pytest.raises(KeyboardInterrupt):
        train("resumed")
    assert sys.float_info.min / 2 > 0  # the processor no longer flushes denormals
    assert train("resumed") == straight
    assert len(updates) == 28
    assert "Resuming" in caplog.text


@pytest.mark.parametrize(
    ("seconds", "options", "message"),
    [
        (60, [], "needs --reference"),
        (12, ["--reference", "truth.tum"], "training needs 30 s"),
        (60, ["--reference", "truth.tum"] * 2, "or one for each"),
        (60, ["--method", "dnett"], "Did you mean 'dnet'"),
    ],
)
def test_mistakes(tmp_path, capsys, monkeypatch, seconds, options, message):
    monkeypatch.chdir(tmp_path)
    samples, truth = weaving_drive(0, seconds)
    write_csv("imu.csv", samples)
    write_tum(truth, "truth.tum")
    code, _, err = lodenav(capsys, "train", "inertial", "imu.csv", *options, "--out", "model")
    assert (code, message in err, (tmp_path / "model").exists()) == (2, True, False)
