// Open MPI's binary interface, as api/ sees it.
//
// Every face has a file of this name with these functions, and an mpi.h. api/ is compiled once for
// each face, and knows nothing else about it. It takes only this for granted: a handle of value
// zero is invalid, and MPI_BOTTOM is the null pointer.
#pragma once

#include <cstddef>
#include <new>

#include "mpi.h"

namespace pms::face {

// A handle is the address of its slot; see api/handle.hpp. The slot may be free, or of another
// kind.
template <class Slot>
Slot* slot_of(typename Slot::Handle handle) {
  return reinterpret_cast<Slot*>(handle);
}

template <class Slot>
typename Slot::Handle handle_of(Slot& slot) {
  return reinterpret_cast<typename Slot::Handle>(&slot);
}

// Makes the empty slot that a predefined handle stands for. Here it lies in an exported object.
template <class Slot>
Slot& make_predefined_slot(typename Slot::Handle handle) {
  return *new (handle) Slot;
}

// Called once the standard's predefined handles exist, to add what only this face has.
void complete_predefined_handles();

// The members of a status that the standard leaves to the library.
inline std::size_t bytes_of(const MPI_Status& status) { return status.pms_bytes; }
inline bool is_cancelled(const MPI_Status& status) { return status.pms_cancelled != 0; }
inline void set_bytes(MPI_Status& status, std::size_t bytes) { status.pms_bytes = bytes; }
inline void set_cancelled(MPI_Status& status, int flag) { status.pms_cancelled = flag; }

// The program's attribute keys are numbered from here, clear of the predefined ones.
inline constexpr int first_attribute_key = 2 * MPI_WIN_MODEL + 1;

}  // namespace pms::face
