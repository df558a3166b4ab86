"""D* Lite on the Moving AI benchmarks: optimal lengths, and speed against `pyastar2d`.

./run python -m pip install pyastar2d
./run python benchmarks/planning.py [EVERY_NTH_SCENARIO]
"""

import math
import resource
import sys
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from lodenav_core import GridMap
from lodenav_navigation import plan_route
from lodenav_navigation.planning.dstar_lite import BLOCKED, OPEN, Cell, Costs, DStarLite
from recordings import DATA


def maps() -> list[Path]:
    return sorted(DATA.glob("movingai/*.map"))


def costs_of(path: Path) -> Costs:
    letters = np.array([list(row) for row in path.read_text().splitlines()[4:]])
    return np.where(np.isin(letters, list(".GS")), OPEN, BLOCKED).astype(np.uint8)


def scenarios(path: Path, every: int) -> Iterator[tuple[Cell, Cell, float]]:
    for line in path.with_suffix(".map.scen").read_text().strip().splitlines()[1::every]:
        x, y, goal_x, goal_y, length = line.split()[4:]
        yield (int(y), int(x)), (int(goal_y), int(goal_x)), float(length)


def planned(costs: Costs, start: Cell, goal: Cell) -> DStarLite:
    search = DStarLite(costs, start, goal)
    search.search()
    return search


def count_optimal(path: Path, every: int) -> tuple[int, int]:
    costs, right = costs_of(path), []
    for start, goal, published in scenarios(path, every):
        length = np.hypot(*np.diff(planned(costs, start, goal).path(), axis=0).T).sum()
        right.append(math.isclose(length, published, rel_tol=1e-5))  # some have six digits
    return sum(right), len(right)


def speed_ratios(path: Path) -> tuple[float, float]:
    """Medians of first plan over the peer's time, and of planning again over a repair's."""
    import pyastar2d

    costs, firsts, repairs = costs_of(path), [], []
    weights = np.where(costs, 1, np.inf).astype(np.float32)
    for start, goal, _ in scenarios(path, 29):
        times = [time.thread_time()]
        pyastar2d.astar_path(weights, start, goal, allow_diagonal=True)
        times.append(time.thread_time())
        route = (search := planned(costs, start, goal)).path()
        firsts.append((time.thread_time() - times[1]) / (times[1] - times[0]))
        if len(route) < 30:
            continue
        (row, column), here = np.maximum(route[15] - 1, 0), (route[5, 0], route[5, 1])
        times = [time.thread_time()]
        search.move_to(here)
        search.set_costs((row, column), np.zeros_like(costs[row : row + 3, column : column + 3]))
        search.search()
        search.path()
        times.append(time.thread_time())
        planned(search.costs, here, goal).path()
        repairs.append((time.thread_time() - times[1]) / (times[1] - times[0]))
    return float(np.median(firsts)), float(np.median(repairs))


def plan_on_a_huge_map() -> None:
    """A serpentine, so that the search covers all of it."""
    cells = np.zeros((4000, 4000), np.int8)
    cells[200::400, :3900] = cells[400::400, 100:] = 100
    began = time.perf_counter()
    route = plan_route(GridMap(cells, 0.05), (2, 2), (2, 198))
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    seconds = time.perf_counter() - began
    print(f"4,000 by 4,000: {route.length:.0f} m in {seconds:.1f} s, {megabytes:.0f} MB")


def main(every: str = "1") -> None:
    print("| Map | Optimal | First plan / pyastar2d | Planning again / repair |\n|---|---|---|---|")
    for path in maps():
        right, total = count_optimal(path, int(every))
        ratios = "{:.1f} | {:.0f}".format(*speed_ratios(path))
        print(f"| {path.stem} | {right:,}/{total:,} | {ratios} |", flush=True)
    plan_on_a_huge_map()


if __name__ == "__main__":
    main(*sys.argv[1:])
