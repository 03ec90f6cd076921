"""pms-compare: whether a program gives the same results under Open MPI and under PMS-MPI."""


class Failure(Exception):
    """Its text is for the user."""
