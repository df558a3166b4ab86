"""Logs that are tables of numbers: CSV exports and TUM files."""
