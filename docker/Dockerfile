# Lodenav on ROS 2 Jazzy. This has been linted, and never built: see docs/install.md.
FROM ros:jazzy-ros-base AS base

# The manifests alone, so that a change to the code does not install everything again.
FROM base AS manifests
COPY src /manifests
RUN find /manifests ! -type d ! -name package.xml -delete

FROM base AS dependencies
COPY --from=manifests /manifests /tmp/manifests
# Ubuntu's archive keeps only the latest versions, so a pinned one would soon be gone.
# hadolint ignore=DL3008
RUN apt-get update \
    && apt-get install --yes --no-install-recommends espeak-ng libportaudio2 python3-dev python3-venv \
    && rosdep update --rosdistro jazzy \
    && rosdep install --default-yes --from-paths /tmp/manifests --ignore-src --skip-keys rviz2 \
    && rm -rf /var/lib/apt/lists/*
COPY requirements-jazzy.txt /tmp/
RUN python3 -m venv --system-site-packages /opt/lodenav/venv
ENV PATH=/opt/lodenav/venv/bin:$PATH
RUN pip install --no-cache-dir --requirement /tmp/requirements-jazzy.txt "pocketsphinx>=5.0.4,<6"

FROM dependencies AS build
WORKDIR /workspace
COPY . src/lodenav
# Numba's cache goes by the sources' times, and an image keeps only their whole seconds.
# hadolint ignore=SC1091
RUN . /opt/ros/jazzy/setup.sh \
    && python -m colcon build --merge-install --install-base /opt/lodenav/install \
    && find /opt/lodenav/install -name '*.py' -exec touch --date=2024-01-01 {} +

FROM dependencies AS robot
COPY --from=build /opt/lodenav/install /opt/lodenav/install
COPY docker/entrypoint.sh /entrypoint.sh
ENV HOME=/tmp NUMBA_CACHE_DIR=/var/cache/lodenav ROS_AUTOMATIC_DISCOVERY_RANGE=LOCALHOST
# Numba reads a cache only if it may also write there.
RUN HOME=/root /entrypoint.sh python -m lodenav_tools.warm_up \
    && mkdir /data \
    && chmod -R a+rwX "$NUMBA_CACHE_DIR" /data
USER 1000:1000
WORKDIR /data
# ros2 launch leaves its nodes running on SIGTERM.
STOPSIGNAL SIGINT
ENTRYPOINT ["/entrypoint.sh"]
CMD ["lodenav", "--help"]

FROM robot AS rviz
USER 0:0
# hadolint ignore=DL3008
RUN apt-get update \
    && apt-get install --yes --no-install-recommends libgl1-mesa-dri ros-jazzy-rviz2 \
    && rm -rf /var/lib/apt/lists/*
USER 1000:1000
