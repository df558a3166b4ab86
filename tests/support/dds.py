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
        self._processes, self._received = [], []
        self._context = rclpy.Context()
        rclpy.init(context=self._context)
        self.node = rclpy.create_node("probe", context=self._context)
        self._executor = SingleThreadedExecutor(context=self._context)
        self._executor.add_node(self.node)
        self._statuses = {}
        self.node.create_subscription(
            DiagnosticArray,
            "/diagnostics",
            lambda array: self._statuses.update({each.name: each for each in array.status}),
            _qos(latched=False),
        )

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
        self._received.append(received := [])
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

    def says(self, name, text=""):
        """False until a status has come, which may be long after the node's other messages."""
        return name in self._statuses and text in self._statuses[name].message

    def figures(self, name):
        values = self._statuses[name].values if name in self._statuses else []
        return {each.key: each.value for each in values}

    def wait_for_status(self, name, text=""):
        self.wait_until(lambda: self.says(name, text), what=f"{name}: {text}")
        return self._statuses[name]

    def wait_until(self, condition, seconds=60, what=""):
        deadline = time.monotonic() + seconds
        while not condition():
            assert time.monotonic() < deadline, self._story(what)
            self._executor.spin_once(timeout_sec=0.02)

    def catch_up(self):
        """Topics take turns, so a status can overtake a long queue of what came before it."""
        before = -1
        while (count := sum(map(len, self._received))) != before:
            before = count
            self.spin(0.3)

    def spin(self, seconds):
        end = time.monotonic() + seconds
        self.wait_until(lambda: time.monotonic() > end, seconds + 10)

    def _story(self, what):
        ends = ("".join(each.output().splitlines(True)[-40:]) for each in self._processes)
        return "\n".join([f"Gave up waiting for {what or 'it'}. The processes said:", *ends])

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
