"""Each rank writes or reads some columns of a matrix of consecutive numbers, through MPI-IO."""
import sys
from array import array

from mpi4py import MPI

ROWS, COLUMNS = 100, 120
world = MPI.COMM_WORLD
width = COLUMNS // world.size
first = world.rank * width
own = array("i", (row * COLUMNS + first + column for row in range(ROWS) for column in range(width)))

file = MPI.File.Open(world, "matrix", MPI.MODE_RDWR | MPI.MODE_CREATE)
columns = MPI.INT.Create_subarray([ROWS, COLUMNS], [ROWS, width], [0, first]).Commit()
file.Set_view(0, MPI.INT, columns)
if sys.argv[1] == "write":
    file.Write_all(own)
else:
    found = array("i", [-1] * len(own))
    file.Read_all(found)
    in_place = world.allreduce(sum(one == other for one, other in zip(found, own)))
    if world.rank == 0:
        print(in_place, "numbers are in place")
file.Close()
