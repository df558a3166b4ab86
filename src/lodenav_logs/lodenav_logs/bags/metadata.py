"""What rosbag2 wants to be told of a bag: version 9 of its metadata, as Jazzy writes it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import yaml

METADATA = "metadata.yaml"


class Offer(NamedTuple):
    """A publisher's quality of service, which `ros2 bag play` will offer again."""

    reliable: bool = True
    latched: bool = False


@dataclass(frozen=True, eq=False)
class Topic:
    name: str
    type: str
    definition: str  # its .msg file, then those of the types in it
    type_hash: str
    offers: tuple[Offer, ...] = ()


@dataclass
class Contents:
    """Of one file."""

    file_name: str
    counts: Counter[Topic] = field(default_factory=Counter)
    chunks: int = 0
    start: int = 0
    end: int = 0

    def add_chunk(self, counts: Counter[Topic], start: int, end: int) -> None:
        self.start, self.end = min(start, self.start) if self.chunks else start, max(end, self.end)
        self.counts += counts
        self.chunks += 1


def format_metadata(files: Sequence[Contents], *, bare: bool = False) -> str:
    """`bare` is the form that an MCAP file holds of itself."""
    counts = sum((file.counts for file in files), Counter[Topic]())
    information = {
        "version": 9,
        "storage_identifier": "mcap",
        **_extent(files),
        "topics_with_message_count": [
            {"topic_metadata": _describe(topic), "message_count": count}
            for topic, count in counts.items()
        ],
        "compression_format": "",  # chunks are compressed, which is the storage's own affair
        "compression_mode": "",
        "relative_file_paths": [file.file_name for file in files],
        "files": [{"path": file.file_name, **_extent([file])} for file in files],
        "custom_data": None,
        "ros_distro": "jazzy",
    }
    return _dump(information if bare else {"rosbag2_bagfile_information": information})


def format_offers(topic: Topic) -> str:
    return _dump(list(map(_profile, topic.offers)))


def _extent(files: Sequence[Contents]) -> dict[str, Any]:
    start = min((file.start for file in files if file.chunks), default=0)
    return {
        "duration": {"nanoseconds": max((file.end for file in files), default=0) - start},
        "starting_time": {"nanoseconds_since_epoch": start},
        "message_count": sum(file.counts.total() for file in files),
    }


def _describe(topic: Topic) -> dict[str, Any]:
    return {
        "name": topic.name,
        "type": topic.type,
        "serialization_format": "cdr",
        "offered_qos_profiles": list(map(_profile, topic.offers)),
        "type_description_hash": topic.type_hash,
    }


def _profile(offer: Offer) -> dict[str, Any]:
    return {
        "history": "keep_last",
        "depth": 1,  # the player chooses its own
        "reliability": "reliable" if offer.reliable else "best_effort",
        "durability": "transient_local" if offer.latched else "volatile",
        "deadline": {"sec": 0, "nsec": 0},  # none
        "lifespan": {"sec": 0, "nsec": 0},
        "liveliness": "automatic",
        "liveliness_lease_duration": {"sec": 0, "nsec": 0},
        "avoid_ros_namespace_conventions": False,
    }


def _dump(content: Any) -> str:
    return yaml.dump(content, Dumper=getattr(yaml, "CSafeDumper", yaml.SafeDumper), sort_keys=False)
