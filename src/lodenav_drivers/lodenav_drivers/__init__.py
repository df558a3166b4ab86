"""Drivers for IMUs, wheels, sonars, LiDARs and cameras. They are used through their nodes."""
