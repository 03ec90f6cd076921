"""pms-plan: how fast a lattice runs on a mesh, and which mesh to build."""


class Failure(Exception):
    """Its text is for the user."""
