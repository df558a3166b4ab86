"""Recognising places with a 360° camera."""
