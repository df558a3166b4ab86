"""Drivers for IMUs, wheels, sonars, LiDARs and cameras."""
