"""How fast trials run, what 100 vehicles cost the base, and whether an hour makes it grow."""

import os
import resource
import time
from functools import partial
from typing import Any

import numpy as np

from lodenav_core.stamps import SECOND
from lodenav_sim.flyer_settings import FlightSettings
from lodenav_sim.flyers import Airspace, find_plan
from lodenav_swarm import BaseStation, load_plan
from lodenav_tools.swarm.batch import run_trials
from lodenav_tools.swarm.fleet import Fleet
from lodenav_tools.swarm.trial import Setup
from processes import LOOPBACK, cpu_seconds, resident_megabytes, running

_VEHICLES, _MEASURED_SECONDS = 100, 60


def trial_speed(arena: Setup) -> None:
    def cpu() -> float:
        kinds = resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN
        return sum(sum(resource.getrusage(kind)[:2]) for kind in kinds)

    wall, used = time.perf_counter(), cpu()
    (outcomes,) = run_trials([(arena, range(10000, 10100))])
    wall, used = time.perf_counter() - wall, cpu() - used
    simulated = sum(outcome.seconds for outcome in outcomes)
    print(f"100 trials, {simulated:,} s simulated:", end=" ")
    print(f"1/{simulated / wall:,.0f} of that by the clock, 1/{simulated / used:,.0f} in CPU time")


def fleet_in(arena: Setup, count: int) -> Fleet:
    assert arena.plan.entrance
    flight = FlightSettings(battery=4000)
    return Fleet(Airspace(arena.plan.building, arena.plan.entrance, flight, 10000), count)


def an_hour(arena: Setup, strategy: str) -> None:
    settings, fleet, sizes = arena.swarm.updated({"strategy": strategy}), fleet_in(arena, 36), []
    base = BaseStation(arena.plan, settings, np.random.default_rng(0))
    for fleet.seconds in range(1, 3601):
        for number in fleet.vehicles:
            fleet.answer(number, base.add(fleet.seconds * SECOND, fleet.fly(number)))
        if fleet.seconds % 900 == 0:
            megabytes = resident_megabytes(os.getpid())
            sizes.append(f"{base.signatures().shape[1]} and {megabytes:.1f} MB")
    print(f"{strategy}, 30 flyers; signatures and memory each 15 minutes: {', '.join(sizes)}")


def base_load(arena: Setup) -> None:
    """The real node guides simulated vehicles over DDS, each reporting once a second."""
    os.environ.update(LOOPBACK)
    import rclpy
    from lodenav_interfaces.msg import FlyerCommand, FlyerReport
    from rclpy.experimental import EventsExecutor as Executor

    from lodenav_ros import qos
    from lodenav_swarm.nodes import link

    rclpy.init()
    node, executor, fleet = rclpy.create_node("swarm_load"), Executor(), fleet_in(arena, _VEHICLES)
    reports = node.create_publisher(FlyerReport, link.REPORTS, qos.FAST)
    sent_at, delays = [0.0] * _VEHICLES, list[float]()

    def answer(number: int, message: Any) -> None:
        delays.append(time.monotonic() - sent_at[number])
        fleet.answer(number, link.command_from(message))

    def run(seconds: int) -> None:
        began = time.monotonic()
        for turn in range(seconds * _VEHICLES):
            while (wait := began + turn / _VEHICLES - time.monotonic()) > 0:
                executor.spin_once(timeout_sec=wait)
            number = turn % _VEHICLES
            fleet.seconds += number == 0
            message, sent_at[number] = link.report_message(fleet.fly(number)), time.monotonic()
            reports.publish(message)

    for number in range(_VEHICLES):
        topic = link.command_topic(number)
        node.create_subscription(FlyerCommand, topic, partial(answer, number), qos.NEWEST)
    executor.add_node(node)
    settings = f"map:={find_plan('arena')}", "on_arrival:=search", "setup_time:=20"
    arguments = [part for each in settings for part in ("-p", each)]
    with running("lodenav_swarm.nodes.base_station", "--ros-args", *arguments) as base:
        while not delays and base.poll() is None:
            run(1)
        run(25)
        delays.clear()
        used = cpu_seconds(base.pid)
        run(_MEASURED_SECONDS)
        used, megabytes = cpu_seconds(base.pid) - used, resident_megabytes(base.pid)
    print(
        f"The base, with {_VEHICLES} vehicles of which "
        f"{sum(flyer.airborne for flyer in fleet.flyers.values())} fly: "
        f"{used / _MEASURED_SECONDS:.1%} of a core and {megabytes:.0f} MB. It answered "
        f"{len(delays) / _VEHICLES / _MEASURED_SECONDS:.1%} of reports, "
        f"99% of them within {1000 * np.quantile(delays, 0.99):.0f} ms."
    )
    executor.shutdown()
    rclpy.shutdown()


def main() -> None:
    arena = Setup(load_plan(find_plan("arena")))
    trial_speed(arena)
    for strategy in ("adaptive", "drunkwalk"):
        an_hour(arena, strategy)
    base_load(arena)


if __name__ == "__main__":
    main()
