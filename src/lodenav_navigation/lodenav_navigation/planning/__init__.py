"""The route across the map."""
