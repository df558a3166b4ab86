"""The path between known poses. docs/reconstruction.md describes the method."""
