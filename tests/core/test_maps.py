import math

import numpy as np
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from PIL import Image

from lodenav_core import GridMap, InputError, Pose, load_map, save_map

KEYS = {
    "image": "floor.png",
    "resolution": 0.05,
    "origin": [1, 2, 0],
    "negate": 0,
    "occupied_thresh": 0.65,
    "free_thresh": 0.196,
}


def write(folder, pixels=((0, 128, 205, 254),), dtype=np.uint8, **changes):
    Image.fromarray(np.array(pixels, dtype)).save(folder / "floor.png")
    keys = {key: value for key, value in (KEYS | changes).items() if value is not None}
    (folder / "floor.yaml").write_text(yaml.safe_dump(keys))
    return folder / "floor.yaml"


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, [100, -1, -1, 0]),
        ({"negate": 1}, [0, -1, 100, 100]),
        ({"negate": True}, [0, -1, 100, 100]),
        ({"mode": "scale"}, [100, 67, 0, 0]),
        ({"mode": "raw", "pixels": [[0, 37, 100, 101]]}, [0, 37, 100, -1]),
        ({"mode": "scale", "pixels": [[[0, 0, 0, 255], [0, 0, 0, 254]]]}, [100, -1]),
        ({"pixels": [[[255, 0, 0], [255, 255, 0], [255, 255, 255]]]}, [100, -1, 0]),
        ({"pixels": [[[205, 205, 205, 255]]]}, [0]),  # Nav2 averages alpha in
        ({"pixels": [[0, 205 * 257, 65535]], "dtype": np.uint16}, [100, -1, 0]),
    ],
)
def test_modes(tmp_path, changes, expected):
    assert load_map(write(tmp_path, **changes)).cells.tolist() == [expected]


def test_the_bottom_row_is_row_zero_and_the_origin_turns(tmp_path):
    grid = load_map(
        write(tmp_path, [[254, 254], [254, 0]], origin=[1, 2, math.pi / 2], resolution=1)
    )
    assert grid.cells.tolist() == [[0, 100], [0, 0]]
    assert grid.cell_at(0.5, 3.5) == (0, 1)
    assert grid.cell_at(2.5, 2.5) is None


def test_grey_205_that_became_free_is_warned_of(tmp_path, caplog):
    assert load_map(write(tmp_path)).cells[0, 2] == -1
    assert not caplog.text
    assert load_map(write(tmp_path, free_thresh=0.25)).cells[0, 2] == 0
    assert "unknown space (grey 205) became free" in caplog.text


@pytest.mark.parametrize(
    ("key", "value"),
    [
        *((key, None) for key in KEYS),
        ("origin", [0, math.nan, 0]),
        ("origin", [0, 0]),
        ("image", "absent.pgm"),
        ("image", "floor.yaml"),
        ("resolution", 0),
        ("resolution", "0,05"),
        ("free_thresh", 0.9),
        ("mode", "trinery"),
    ],
)
def test_errors_name_the_file_and_the_key(tmp_path, key, value):
    with pytest.raises(InputError, match=rf"floor\.yaml: .*'{key}'"):
        load_map(write(tmp_path, **{key: value}))


@pytest.mark.parametrize(
    ("changes", "meant"),
    [({"resolution": None, "resolutoin": 0.05}, "resolution"), ({"mdoe": "scale"}, "mode")],
)
def test_a_misspelt_key_is_named_and_one_of_the_users_own_is_allowed(tmp_path, changes, meant):
    with pytest.raises(InputError, match=f"Did you mean '{meant}'"):
        load_map(write(tmp_path, **changes))
    assert load_map(write(tmp_path, model="B", original=1)).resolution == 0.05


@pytest.mark.parametrize("side", [9000, 100_000])
def test_an_oversized_image_is_refused_by_its_header(tmp_path, side):
    (tmp_path / "huge.pgm").write_bytes(f"P5 {side} {side} 255 ".encode())
    with pytest.raises(InputError, match="64,000,000"):
        load_map(write(tmp_path, image="huge.pgm"))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_as_windows_editors_save_it(tmp_path, encoding):
    path = write(tmp_path)
    text = "# Büro\n" + path.read_text().replace(" 0.05", "\t5e-2\t")
    path.write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert (load_map(path).resolution, load_map(path).cells.tolist()) == (0.05, [[100, -1, -1, 0]])


@given(
    st.sampled_from([st.sampled_from([-1, 0, 100]), st.integers(-1, 100)]).flatmap(
        lambda values: arrays(np.int8, array_shapes(min_dims=2, max_dims=2), elements=values)
    ),
    st.floats(0.001, 10),
    st.builds(Pose, *[st.floats(-1e6, 1e6)] * 3),
)
def test_our_own_saves_round_trip(tmp_path, cells, resolution, origin):
    save_map(GridMap(cells, resolution, origin), tmp_path / "saved.yaml")
    grid = load_map(tmp_path / "saved.yaml")
    assert (grid.cells.tolist(), grid.resolution, grid.origin) == (
        cells.tolist(),
        resolution,
        origin,
    )


@pytest.mark.parametrize(
    ("name", "has_unknown"), [("depot", False), ("tb3_sandbox", True), ("warehouse", True)]
)
def test_the_maps_that_nav2_ships(data, name, has_unknown):
    grid = load_map(data / "nav2-maps" / f"{name}.yaml")
    assert set(np.unique(grid.cells)) == {0, 100} | ({-1} if has_unknown else set())
