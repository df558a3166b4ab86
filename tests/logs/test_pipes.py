import gzip
import os
import tempfile
from pathlib import Path

import pytest

from lodenav_core import InputError
from lodenav_logs import open_log, read_trajectory
from lodenav_logs.tables.marks import read_fixes

TABLE = b"t,x,y\n1,2,3\n2,4,5\n"


@pytest.fixture
def pipe(tmp_path, monkeypatch):
    """As a shell's <(...) gives. No copy of what came down it may be left."""
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    outlet, inlet = os.pipe()

    def fill(content):
        os.write(inlet, content)
        os.close(inlet)
        return Path(f"/dev/fd/{outlet}")

    yield fill
    os.close(outlet)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_log_can_be_read_twice(pipe, pack):
    with open_log(path := pipe(pack(TABLE))) as log:
        for _ in range(2):
            assert read_trajectory(log).poses[:, :2].tolist() == [[2, 3], [4, 5]]
        assert log.path == path


def test_a_refusal_names_the_pipe(pipe):
    with pytest.raises(InputError, match=r"^/dev/fd/\d+: the file holds no data"):
        open_log(pipe(b""))


def test_fixes(pipe):
    assert [(fix.x, fix.y) for fix in read_fixes(pipe(TABLE), 9).rows] == [(2, 3), (4, 5)]
