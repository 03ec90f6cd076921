#include <gtest/gtest.h>

#include "lattice/program.hpp"

int main(int argc, char** argv) {  // NOLINT(bugprone-exception-escape)
  MPI_Init(&argc, &argv);
  GTEST_FLAG_SET(brief, lattice::rank_in(MPI_COMM_WORLD) != 0);
  testing::InitGoogleTest(&argc, argv);
  lattice::choose_simd();
  const int status = RUN_ALL_TESTS();
  MPI_Finalize();
  return status;
}
