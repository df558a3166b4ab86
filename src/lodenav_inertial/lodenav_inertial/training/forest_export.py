"""Stores a scikit-learn forest as one ONNX TreeEnsemble.

skl2onnx writes the older operators, which take four times the room and give only the mean.
"""

from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np
import onnx
from onnx import helper, numpy_helper

from lodenav_inertial.forest.features import COUNT
from lodenav_inertial.forest.forests import Mode

_TENSORS = {"nodes_splits": np.float32, "nodes_modes": np.uint8, "leaf_weights": np.float32}


def export_forest(forest: Any, path: Path) -> None:
    """It maps `features` to each tree's value, or for a classifier to each mode's votes."""
    classes = getattr(forest, "classes_", None)
    parts: dict[str, list[Any]] = defaultdict(list)
    for index, estimator in enumerate(forest.estimators_):
        _add_tree(parts, estimator.tree_, index, classes)
    attributes: dict[str, Any] = dict(parts)
    for name, kind in _TENSORS.items():
        attributes[name] = numpy_helper.from_array(np.array(parts[name], kind))
    width = len(forest.estimators_) if classes is None else len(Mode)
    node = helper.make_node(
        "TreeEnsemble", ["features"], ["trees"], domain="ai.onnx.ml", n_targets=width, **attributes
    )
    inputs, outputs = (
        [helper.make_tensor_value_info(name, onnx.TensorProto.FLOAT, ["windows", size])]
        for name, size in (("features", COUNT), ("trees", width))
    )
    versions = [helper.make_opsetid("", 17), helper.make_opsetid("ai.onnx.ml", 5)]
    graph = helper.make_graph([node], path.stem, inputs, outputs)
    onnx.save(helper.make_model(graph, opset_imports=versions, ir_version=10), path)


def _add_tree(parts: dict[str, list[Any]], tree: Any, index: int, classes: Any) -> None:
    left, right, values = tree.children_left, tree.children_right, tree.value[:, 0]
    features, thresholds = tree.feature, tree.threshold
    if tree.node_count == 1:  # a tree must begin with a split, so the one leaf is put under one
        left, right, values = np.array([1, -1, -1]), np.array([2, -1, -1]), values[[0, 0, 0]]
        features, thresholds = np.zeros(3, int), np.zeros(3)
    leaf = left < 0
    first_split, first_leaf = len(parts["nodes_splits"]), len(parts["leaf_weights"])
    numbers = np.where(leaf, first_leaf + np.cumsum(leaf), first_split + np.cumsum(~leaf)) - 1
    # Features are single precision, so rounding a threshold down keeps every decision.
    splits = thresholds.astype(np.float32)
    splits = np.where(splits > thresholds, np.nextafter(splits, np.float32(-np.inf)), splits)
    votes = None if classes is None else classes[values[leaf].argmax(axis=1)].astype(int)
    for name, entries in {
        "tree_roots": np.array([first_split]),
        "nodes_featureids": features[~leaf],
        "nodes_splits": splits[~leaf],
        "nodes_modes": np.zeros((~leaf).sum()),  # "at most"
        "nodes_truenodeids": numbers[left[~leaf]],
        "nodes_trueleafs": leaf[left[~leaf]].astype(int),
        "nodes_falsenodeids": numbers[right[~leaf]],
        "nodes_falseleafs": leaf[right[~leaf]].astype(int),
        "leaf_targetids": np.full(leaf.sum(), index) if votes is None else votes,
        "leaf_weights": values[leaf, 0] if votes is None else np.ones(len(votes)),
    }.items():
        parts[name] += entries.tolist()
