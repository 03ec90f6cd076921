// Open MPI's binary interface, as api/ sees it.
//
// Every face has a file of this name with these functions, and an mpi.h. api/ is compiled once for
// each face, and knows nothing else about it. It takes only this for granted: a handle of value
// zero is invalid, and MPI_BOTTOM is the null pointer.
#pragma once

#include <array>
#include <cstddef>
#include <new>
#include <string>
#include <type_traits>

#include "mpi.h"

namespace pms::face {

// A handle is the address of its slot; see api/handle.hpp. The slot may be free, or of another
// kind.
template <class Slot>
Slot* slot_of(typename Slot::Handle handle) {
  return reinterpret_cast<Slot*>(handle);
}

// For a slot that is not predefined.
template <class Slot>
typename Slot::Handle handle_for(Slot& slot) {
  return reinterpret_cast<typename Slot::Handle>(&slot);
}

template <class Slot>
inline constexpr int null_number = std::is_same_v<typename Slot::Handle, MPI_Comm> ? 2 : 0;

// Between a handle and the integer that Fortran knows it by.
template <class Slot>
int number_of(typename Slot::Handle handle) {
  if (handle == Slot::null()) return null_number<Slot>;
  Slot* slot = Slot::find(handle);
  return slot != nullptr ? slot->number() : Slot::unnumbered;
}

// Ends the job if Fortran's options have made the number that of a datatype of doubtful size.
[[gnu::cold]] void check_unknown_type_number(int number);

template <class Slot>
typename Slot::Handle handle_with_number(int number) {
  if (number == null_number<Slot>) return Slot::null();
  // MPI_Session_init takes one of these before any handle has its slot.
  if constexpr (std::is_same_v<typename Slot::Handle, MPI_Errhandler>) {
    const std::array handlers{MPI_ERRORS_ARE_FATAL, MPI_ERRORS_RETURN, MPI_ERRORS_ABORT};
    if (number >= 1 && number <= std::ssize(handlers)) return handlers[number - 1];
  }
  Slot* slot = Slot::with_number(number);
  if constexpr (std::is_same_v<typename Slot::Handle, MPI_Datatype>) {
    if (slot == nullptr) check_unknown_type_number(number);
  }
  return slot != nullptr ? slot->handle() : nullptr;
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
inline int key_from_fortran(int key) { return key; }
// Whether this is MPI_COMM_DUP_FN or its like, in a face where that is a number and no function.
inline bool is_duplicating_constant(void* /*function*/) { return false; }

// For a type of MPI_Comm_split_type that only this face has: the resource as hwloc names it, or
// an empty name for the whole job. Null if there is no such type.
const char* resource_for_split(int type);

// Whose programs have this interface; see lets_pass().
inline constexpr bool is_for_open_mpi = true, is_for_mpich = false;

// The text of MPI_Get_library_version. Tools tell the interface by how it begins.
std::string library_version(const std::string& product);

}  // namespace pms::face
