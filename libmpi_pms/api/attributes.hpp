// What the attribute calls of C and Fortran share. A Handle is MPI_Comm or MPI_Datatype.
#pragma once

#include <optional>

#include "comm/attributes.hpp"
#include "mpi.h"

namespace pms::api {

// A key's callbacks are told its number, so that comes first.
int new_key_number();
template <class Handle>
void add_key(int number, AttributeKey key);
// Throws unless a "copy" or "delete" function has succeeded.
void check_callback(int code, const char* kind);

struct FoundAttribute {
  void* for_c;
  MPI_Aint for_fortran;
};
template <class Handle>
std::optional<FoundAttribute> find_attribute(Handle owner, int key);
template <class Handle>
void set_attribute(Handle owner, int key, AttributeValue value);

}  // namespace pms::api
