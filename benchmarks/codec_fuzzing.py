"""Coverage-guided fuzzing of every codec. It needs atheris, which Lodenav does not install.

./run python -m pip install --target out/atheris atheris
PYTHONPATH=out/atheris ./run python benchmarks/codec_fuzzing.py [SECONDS_EACH]
"""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

import atheris
import numpy  # noqa: F401  (first, so that it is not instrumented)

import lodenav_core  # noqa: F401

with atheris.instrument_imports(include=["lodenav_drivers"]):
    from codec_properties import PROPERTIES


def fuzz(name: str, seconds: str) -> bool:
    with tempfile.TemporaryDirectory() as corpus:
        Path(corpus, "seed").write_bytes(PROPERTIES[name][1])
        flags = [f"-max_total_time={seconds}", "-max_len=2048", "-seed=1", "-timeout=20"]
        command = [sys.executable, __file__, name, corpus, *flags, f"-artifact_prefix={corpus}/"]
        result = subprocess.run(command, capture_output=True, text=True, errors="replace")
    if result.returncode:
        print(f"{name}: FAILED\n{result.stdout[-2000:]}{result.stderr[-2000:]}")
        return False
    (_, first), *_, (runs, last) = re.findall(
        r"#(\d+)\s+(?:INITED|DONE)\s+cov: (\d+)", result.stderr
    )
    print(f"{name}: {int(runs):,} inputs, no failure; coverage went from {first} to {last} edges")
    return True


if __name__ == "__main__":
    if len(sys.argv) > 2:
        atheris.Setup(sys.argv[1:], PROPERTIES[sys.argv[1]][0])
        atheris.Fuzz()
    passed = [fuzz(name, sys.argv[1] if sys.argv[1:] else "60") for name in PROPERTIES]
    sys.exit(not all(passed))
