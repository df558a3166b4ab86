"""Guides a swarm of cheap flyers by radio fingerprints."""
