"""A Cartesian halo exchange through mpi4py, with buffers and with pickles."""
from array import array

from mpi4py import MPI

grid = MPI.COMM_WORLD.Create_cart(MPI.Compute_dims(MPI.COMM_WORLD.size, 3), [True] * 3, True)
for axis in range(3):
    below, above = grid.Shift(axis, 1)
    face = array("i", grid.coords * 5000)
    grid.Sendrecv_replace(face, above, source=below)
    assert list(face) == grid.Get_coords(below) * 5000
    assert grid.sendrecv({"rank": grid.rank}, below, source=above) == {"rank": above}
assert grid.neighbor_allgather(grid.rank) == [rank for axis in range(3)
                                              for rank in grid.Shift(axis, 1)]
total = grid.allreduce(grid.rank)
if grid.rank == 0:
    print(MPI.Get_library_version().split()[-2], grid.dims, total)
