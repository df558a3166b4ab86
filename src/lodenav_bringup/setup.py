from pathlib import Path

from setuptools import setup

# Otherwise the build would succeed, and leave out what the link leads to.
if (Path(__file__).parent / "launch").is_file():
    raise SystemExit("This checkout has no symbolic links: use `git clone -c core.symlinks=true`.")

setup()
