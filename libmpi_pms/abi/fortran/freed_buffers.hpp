// Notices that the buffer of a nonblocking or persistent call is freed while its request is open.
//
// A routine of mpif.h gets only an address. For an array section with gaps that is the address of a
// copy, which the compiler frees as soon as the call returns. So the program's calls of free() are
// led through here, and a buffer of the thread's last such call is left to its request. A send then
// goes on unharmed. If data arrives in the copy, or the request is started, the job ends.
#pragma once

#include <cstdint>
#include <vector>

#include "api/loaded_object.hpp"
#include "mpi.h"

namespace pms::fortran {

// If it calls MPI from Fortran.
void watch_frees_of(const api::LoadedObject& object);

// For a call that has just made the request. `call` is its profiling name, and either buffer may be
// null.
void watch_buffers(const char* call, MPI_Fint request, const void* read, const void* written);
// For an access to a window that has none. There free() waits until the data has left.
void watch_buffers(const char* call, const void* read, const void* written);

// If such memory is freed before the next call, a window's ends the job, and an attached buffer
// stays allocated. An address ends the job when check_displacements() finds it in a datatype.
enum class Kept : std::uint8_t { window, attached, address };
void watch_memory(const char* call, Kept kept, const void* memory);
void check_displacements(const char* call, const std::vector<MPI_Aint>& displacements);

}  // namespace pms::fortran
