"""Every graph that Lodenav can start."""

from lodenav_bringup.graphs import inertial, localization, robot, sim, swarm

GRAPHS = localization.GRAPHS | inertial.GRAPHS | sim.GRAPHS | robot.GRAPHS | swarm.GRAPHS
