/* The 3-D Ising model near its critical point: a small lattice program in plain MPI.
 *
 *   pmscc -O2 ising.c -o ising -lm && pmsrun -n 32 ./ising [LENGTH [SWEEPS]]
 *
 * Random numbers depend on the site and the sweep alone, so the output is the same on any number
 * of ranks. */
#include <math.h>
#include <mpi.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

enum { AXES = 3 };
static const double beta = 0.2216;

/* One rank's block of spins, with a halo one site deep. */
typedef struct {
  MPI_Comm torus;
  int length;
  int corner[AXES], inner[AXES];
  long stride[AXES];
  MPI_Datatype face[AXES];
  signed char* spins;
} Block;

static double uniform(uint64_t site, uint64_t sweep) {
  uint64_t bits = (site + (sweep << 40)) * 0x9e3779b97f4a7c15U;
  bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9U;
  bits = (bits ^ bits >> 27) * 0x94d049bb133111ebU;
  return ldexp((double)((bits ^ bits >> 31) >> 11), -53);
}

static void stop(const char* cause) {
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  if (rank == 0) fprintf(stderr, "ising: %s\n", cause);
  MPI_Finalize();
  exit(2);
}

static Block cold_block(int length) {
  Block block = {.length = length};
  int ranks = 0;
  int grid[AXES] = {0, 0, 0};
  int periodic[AXES] = {1, 1, 1};
  int place[AXES];
  int outer[AXES];
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  MPI_Dims_create(ranks, AXES, grid);
  MPI_Cart_create(MPI_COMM_WORLD, AXES, grid, periodic, 1, &block.torus);
  MPI_Cart_get(block.torus, AXES, grid, periodic, place);
  if (grid[0] > length) stop("the lattice is too small for so many ranks");

  long sites = 1;
  for (int axis = AXES - 1; axis >= 0; --axis) {
    block.corner[axis] = length * place[axis] / grid[axis];
    block.inner[axis] = length * (place[axis] + 1) / grid[axis] - block.corner[axis];
    outer[axis] = block.inner[axis] + 2;
    block.stride[axis] = sites;
    sites *= outer[axis];
  }
  for (int axis = 0; axis < AXES; ++axis) {
    int extents[AXES] = {block.inner[0], block.inner[1], block.inner[2]};
    int start[AXES] = {1, 1, 1};
    extents[axis] = 1;
    start[axis] = 0;
    MPI_Type_create_subarray(AXES, outer, extents, start, MPI_ORDER_C, MPI_SIGNED_CHAR,
                             &block.face[axis]);
    MPI_Type_commit(&block.face[axis]);
  }
  MPI_Alloc_mem(sites, MPI_INFO_NULL, &block.spins);
  for (long site = 0; site < sites; ++site) block.spins[site] = 1;
  return block;
}

static void exchange_halo(const Block* block) {
  for (int axis = 0; axis < AXES; ++axis) {
    int below = 0;
    int above = 0;
    MPI_Cart_shift(block->torus, axis, 1, &below, &above);
    const long step = block->stride[axis];
    signed char* first = block->spins + step;
    signed char* last = block->spins + step * block->inner[axis];
    MPI_Datatype face = block->face[axis];
    MPI_Sendrecv(last, 1, face, above, 0, first - step, 1, face, below, 0, block->torus,
                 MPI_STATUS_IGNORE);
    MPI_Sendrecv(first, 1, face, below, 1, last + step, 1, face, above, 1, block->torus,
                 MPI_STATUS_IGNORE);
  }
}

/* A heatbath pass over one parity. Adds up its spins, and their bonds as they then stand. */
static void update(const Block* block, int sweep, int parity, long* spins, long* bonds) {
  const int* inner = block->inner;
  for (int number = 0; number < inner[0] * inner[1] * inner[2]; ++number) {
    const int at[AXES] = {number / inner[2] / inner[1], number / inner[2] % inner[1],
                          number % inner[2]};
    signed char* spin = block->spins;
    uint64_t site = 0;
    int distance = 0;
    for (int axis = 0; axis < AXES; ++axis) {
      spin += (at[axis] + 1) * block->stride[axis];
      site = site * block->length + block->corner[axis] + at[axis];
      distance += block->corner[axis] + at[axis];
    }
    if (distance % 2 != parity) continue;
    int field = 0;
    for (int axis = 0; axis < AXES; ++axis) {
      field += spin[block->stride[axis]] + spin[-block->stride[axis]];
    }
    *spin = uniform(site, sweep) * (1 + exp(-2 * beta * field)) < 1 ? 1 : -1;
    *spins += *spin;
    *bonds += (long)*spin * field;
  }
}

static int argument(const char* text, int most) {
  char* end = NULL;
  const long number = strtol(text, &end, 10);
  return *end == '\0' && number >= 1 && number <= most ? (int)number : 0;
}

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  const int length = argc > 1 ? argument(argv[1], 1024) : 32;
  const int sweeps = argc > 2 ? argument(argv[2], 1000000) : 1000;
  if (argc > 3 || length == 0 || length % 2 != 0 || sweeps == 0) {
    stop("takes an even length up to 1024 and a number of sweeps up to 1000000");
  }
  const Block block = cold_block(length);
  int rank = 0;
  MPI_Comm_rank(block.torus, &rank);
  if (rank == 0) puts("sweep,magnetisation,bond");
  for (int sweep = 1; sweep <= sweeps; ++sweep) {
    long sums[2] = {0, 0};
    for (int parity = 0; parity < 2; ++parity) {
      sums[1] = 0; /* Every bond has one odd end. */
      exchange_halo(&block);
      update(&block, sweep, parity, &sums[0], &sums[1]);
    }
    MPI_Allreduce(MPI_IN_PLACE, sums, 2, MPI_LONG, MPI_SUM, block.torus);
    const double sites = pow(length, AXES);
    if (rank == 0 && sweep % ((sweeps + 9) / 10) == 0) {
      printf("%d,%.6f,%.6f\n", sweep, (double)sums[0] / sites, (double)sums[1] / (AXES * sites));
    }
  }
  MPI_Free_mem(block.spins);
  return MPI_Finalize();
}
