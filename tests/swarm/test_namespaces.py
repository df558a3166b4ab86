"""The base and the vehicles on hosts of their own, with a switch between that can fail."""

import importlib.util
import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import ExitStack

import pytest

# Shared memory would go round the network. Discovery cannot leave these namespaces.
NETWORK_ONLY = {"FASTDDS_BUILTIN_TRANSPORTS": "UDPv4", "ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET"}


class Host:
    """A network namespace, which ends with the process that holds it."""

    def __init__(self, stack):
        self._stack = stack
        command = ["unshare", "--net", "sh", "-c", "echo && exec cat"]
        holder = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        if not stack.enter_context(holder).stdout.readline():
            pytest.skip("network namespaces cannot be made here")
        self.pid, self._inside = holder.pid, ["nsenter", f"--net=/proc/{holder.pid}/ns/net"]

    def ip(self, *commands):
        for command in commands:
            subprocess.run([*self._inside, "ip", *command.split()], check=True)

    def lodenav(self, log, *arguments):
        command = [*self._inside, sys.executable, "-m", "lodenav_tools", *map(str, arguments)]
        environment = os.environ | NETWORK_ONLY | {"ROS_LOG_DIR": str(log.parent)}
        output = self._stack.enter_context(log.open("w"))
        process = subprocess.Popen(command, env=environment, stdout=output, stderr=output)
        self._stack.enter_context(process)
        self._stack.callback(process.send_signal, signal.SIGKILL)


@pytest.fixture
def network():
    if not all(map(shutil.which, ("unshare", "nsenter", "ip"))):
        pytest.skip("needs util-linux and iproute2")
    if not importlib.util.find_spec("lodenav_interfaces"):
        pytest.skip("needs a colcon build")
    with ExitStack() as stack:
        switch, *hosts = (Host(stack) for _ in range(3))
        switch.ip("link add hub type bridge mcast_snooping 0", "link set hub up")
        for number, host in enumerate(hosts, 1):
            switch.ip(f"link add port{number} type veth peer name wlan netns {host.pid}")
            switch.ip(f"link set port{number} master hub up")
            host.ip("link set lo up", f"address add 10.77.0.{number}/24 dev wlan")
            host.ip("link set wlan up", "route add 224.0.0.0/4 dev wlan")
        yield switch, *hosts


def test_the_mission_survives_a_link_that_is_cut_and_restored(network, two_rooms_file, tmp_path):
    switch, station, field = network
    base, vehicles, config = (tmp_path / name for name in ("base.txt", "field.txt", "swarm.yaml"))
    config.write_text("setup_time: 8\nland_after: 200\nsensor_timeout: 45\nspeed: 0.6\n")
    up = "up", "swarm", "--config", config, f"map:={two_rooms_file}", "beacons:=2"
    station.lodenav(base, *up, "run:=base", "use_sim_time:=true")
    field.lodenav(vehicles, *up, "run:=simulator vehicles", "vehicles:=0-3", "rate:=5")

    def wait_for(log, *texts, after=0):
        deadline = time.monotonic() + 90
        while not all(text in log.read_text()[after:] for text in texts):
            assert time.monotonic() < deadline, (base.read_text(), vehicles.read_text())
            time.sleep(0.02)
        return len(log.read_text())

    def flyers(text):
        return (f"[vehicle_{number}.vehicle]: {text}" for number in (2, 3))

    launched = wait_for(vehicles, *flyers("Flying"))
    switch.ip("link set port1 nomaster")
    wait_for(vehicles, *flyers("Holding"), after=launched)
    time.sleep(2.5)  # long enough, at this rate, for the base to have given them up
    assert "Landed" not in vehicles.read_text()
    switch.ip("link set port1 master hub")
    wait_for(base, "Flyers that have arrived: 2")
    wait_for(vehicles, *flyers("Landed\n"))
