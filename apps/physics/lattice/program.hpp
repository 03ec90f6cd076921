// What the lattice programs' main functions share.
#pragma once

#include "lattice/domain.hpp"
#include "lattice/failure.hpp"

namespace CLI {
class App;
class Option;
}  // namespace CLI

namespace lattice {

// Writes to standard output on rank 0. A failed write ends the job.
void say(const std::string& text);
// These write a line to standard error on rank 0.
void inform(const std::string& text);
void warn(const std::string& text);

// Runs `body` between MPI_Init and MPI_Finalize, and returns the exit status: 2 after a bad command
// line, 128 and the signal's number after an Interruption, and 1 after any other Failure.
int run_program(int argc, char** argv, CLI::App& command_line, const std::function<void()>& body);

// Adds an option that names a file to write.
CLI::Option* add_output(CLI::App& app, const char* name, std::string& path, const char* help);
// Adds --simd, and returns what it will hold.
const std::string& add_simd_option(CLI::App& command_line);
// Makes Highway dispatch to the widest vectors that every rank has, or to those named, and returns
// their name.
std::string choose_simd(const std::string& wanted = "");

// A comment line on the lattice, the ranks and the MPI library.
std::string describe(const Domain& domain, const std::string& simd);

}  // namespace lattice
