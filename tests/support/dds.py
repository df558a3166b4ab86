"""A real rclpy node that talks over DDS to Lodenav's nodes in other processes."""

import signal
import subprocess
import sys
import time

import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import DurabilityPolicy, QoSProfile


class Probe:
    def __init__(self, folder):
        self._folder = folder
        self._processes = []
        self._context = rclpy.Context()
        rclpy.init(context=self._context)
        self.node = rclpy.create_node("probe", context=self._context)
        self._executor = SingleThreadedExecutor(context=self._context)
        self._executor.add_node(self.node)
        self._diagnostics = self.listen(DiagnosticArray, "/diagnostics")

    def start(self, module, *arguments):
        output = self._folder / f"process{len(self._processes)}.txt"
        with output.open("w") as file:
            command = [sys.executable, "-m", module, *map(str, arguments)]
            process = subprocess.Popen(command, stdout=file, stderr=subprocess.STDOUT)
        process.output = output.read_text
        self._processes.append(process)
        return process

    def start_node(self, module, **parameters):
        pairs = [("-p", f"{name}:={value}") for name, value in parameters.items()]
        return self.start(module, "--ros-args", *(part for pair in pairs for part in pair))

    def listen(self, kind, topic, *, latched=False):
        received = []
        self.node.create_subscription(kind, topic, received.append, _qos(latched))
        return received

    def publisher(self, kind, topic, *, latched=False):
        """Returned once somebody listens."""
        publisher = self.node.create_publisher(kind, topic, _qos(latched))
        self.wait_until(publisher.get_subscription_count)
        self.spin(0.3)  # the other side must have found us too
        return publisher

    def call(self, kind, service, request=None):
        client = self.node.create_client(kind, service)
        self.wait_until(client.service_is_ready)
        self.spin(0.3)
        future = client.call_async(request or kind.Request())
        self.wait_until(future.done)
        return future.result()

    def status(self, name):
        found = [each for array in self._diagnostics for each in array.status if each.name == name]
        return found[-1] if found else None

    def wait_for_status(self, name, text):
        self.wait_until(lambda: (status := self.status(name)) and text in status.message)
        return self.status(name)

    def wait_until(self, condition, seconds=60, what=""):
        deadline = time.monotonic() + seconds
        while not condition():
            assert time.monotonic() < deadline, [what, *(p.output() for p in self._processes)]
            self._executor.spin_once(timeout_sec=0.02)

    def spin(self, seconds):
        end = time.monotonic() + seconds
        self.wait_until(lambda: time.monotonic() > end, seconds + 10)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for process in self._processes:
            process.send_signal(signal.SIGINT)
        for process in self._processes:
            try:
                process.wait(15)
            finally:
                process.kill()
        self._executor.shutdown()
        self.node.destroy_node()
        self._context.shutdown()


def _qos(latched):
    durability = DurabilityPolicy.TRANSIENT_LOCAL if latched else DurabilityPolicy.VOLATILE
    return QoSProfile(depth=2000, durability=durability)
