"""pms-race: pms-bench under PMS-MPI and its peers, side by side."""


class Failure(Exception):
    """Its text is for the user."""
