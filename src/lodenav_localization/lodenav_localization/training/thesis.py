"""The thesis's two classifiers, which learn from one image for each pass of a waypoint."""

import warnings
from collections.abc import Sequence

import cv2
import numpy as np
import torch
from torch import Tensor, nn

from lodenav_core.images import Pixels
from lodenav_localization.training.survey import Indices, Layout, Survey

ROTATIONS = (2, 4, 6, 354, 356, 358, *range(0, 360, 30))
_MAX_SVM_IMAGES = 30_000  # with rotations; its solver holds them all, at 55 kB each
_BATCH = 16  # the thesis's 85 would take 7 GB
_EPOCHS = 6
_BRIGHTNESS = 0.05


def passes(survey: Survey, layout: Layout, rows: Indices) -> Indices:
    """Of each run of images with the same waypoint, the one taken nearest to it."""
    nearest = layout.nearest[rows]
    distances = np.hypot(*(survey.poses[rows, :2] - layout.waypoints[nearest]).T)
    runs = np.split(np.arange(len(rows)), np.flatnonzero(np.diff(nearest)) + 1)
    return rows[[run[distances[run].argmin()] for run in runs]]


def fit_svm(views: Pixels, labels: Indices, classes: int, effort: float, seed: int) -> nn.Module:
    from sklearn.svm import LinearSVC

    order = np.random.default_rng(seed).permutation(len(views) * len(ROTATIONS))
    images, turns = np.divmod(
        order[: max(int(_MAX_SVM_IMAGES * effort), len(views))], len(ROTATIONS)
    )
    pixels = _rotated(views[images], turns).reshape(len(images), -1) / np.float32(255)
    mean = pixels.mean(axis=0)
    with warnings.catch_warnings(action="ignore"):  # that it could go on improving
        machine = LinearSVC(C=1.0, dual=True, tol=0.1, max_iter=200, random_state=seed)
        machine.fit(pixels - mean, labels[images])
    weights, biases = np.zeros((classes, len(mean))), np.full(classes, -10.0)
    sides = np.array([-1, 1]) if len(machine.classes_) == 2 else np.ones(1)  # two share one plane
    weights[machine.classes_] = sides[:, None] * machine.coef_ / 255
    biases[machine.classes_] = sides * (machine.intercept_ - machine.coef_ @ mean)
    layer = nn.Linear(len(mean), classes)
    layer.load_state_dict({"weight": torch.tensor(weights), "bias": torch.tensor(biases)})
    return nn.Sequential(nn.Flatten(), layer)


class ResNet50Recipe:
    """Adam with a rate that decays exponentially, on every layer alike."""

    def __init__(self, views: Pixels, labels: Indices) -> None:
        self._views, self._labels = views, torch.from_numpy(labels)
        self.updates = _EPOCHS * len(views) * len(ROTATIONS) // _BATCH

    def optimizer(self, network: nn.Module) -> torch.optim.Optimizer:
        return torch.optim.Adam(network.parameters())

    def learning_rate(self, done: float, losses: Sequence[float]) -> float:
        return 3e-4 * 0.03**done

    def loss(self, network: nn.Module, update: int, seed: int) -> Tensor:
        rows, turns = (torch.randint(n, (_BATCH,)) for n in (len(self._views), len(ROTATIONS)))
        views = torch.from_numpy(_rotated(self._views[rows.numpy()], turns.numpy())).float()
        views += 255 * _BRIGHTNESS * (2 * torch.rand(_BATCH, 1, 1, 1) - 1)
        return nn.functional.cross_entropy(network(views), self._labels[rows])


def _rotated(views: Pixels, turns: Indices) -> Pixels:
    size, rotated = views.shape[1], np.empty_like(views)
    for index, turn in enumerate(turns):
        matrix = cv2.getRotationMatrix2D(((size - 1) / 2,) * 2, ROTATIONS[turn], 1)
        rotated[index] = cv2.warpAffine(views[index], matrix, (size, size)).reshape(views.shape[1:])
    return rotated
