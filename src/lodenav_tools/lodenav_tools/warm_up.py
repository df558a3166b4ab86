"""Fills the caches of compiled loops and fonts: python -m lodenav_tools.warm_up"""

import importlib

from lodenav_ahrs.attitude import warm_up as warm_up_ahrs
from lodenav_localization.warm_up import warm_up

if __name__ == "__main__":
    warm_up()
    warm_up_ahrs()
    importlib.import_module("lodenav_tools.report.run_report")
