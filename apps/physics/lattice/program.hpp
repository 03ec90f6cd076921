// What the lattice programs' main functions share.
#pragma once

#include "lattice/domain.hpp"
#include "lattice/failure.hpp"

namespace CLI {
class App;
}

namespace lattice {

// Writes to standard output on rank 0. A failed write ends the job.
void say(const std::string& text);
// Writes a line to standard error on rank 0.
void warn(const std::string& text);

// Runs `body` between MPI_Init and MPI_Finalize, and returns the exit status: 2 after a bad command
// line, and 1 after a Failure.
int run_program(int argc, char** argv, CLI::App& command_line, const std::function<void()>& body);

// Adds --simd, and returns what it will hold.
const std::string& add_simd_option(CLI::App& command_line);
// Makes Highway dispatch to the widest vectors that every rank has, or to those named, and returns
// their name.
std::string choose_simd(const std::string& wanted = "");

// A comment line on the lattice, the ranks and the MPI library.
std::string describe(const Domain& domain, const std::string& simd);

}  // namespace lattice
