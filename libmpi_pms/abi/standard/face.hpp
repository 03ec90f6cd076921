// The standard binary interface of MPI-5, as api/ sees it. openmpi/face.hpp says what each function
// is for.
//
// A predefined handle is a small constant, and any other is the address of its slot.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string>

#include "mpi.h"

namespace pms::face {

// The standard keeps the numbers below this for predefined handles.
inline constexpr int first_number = 4096;

template <class Slot>
inline constinit std::array<Slot*, first_number> predefined_slots{};

inline std::uintptr_t bits_of(const void* handle) {
  return reinterpret_cast<std::uintptr_t>(handle);
}

template <class Slot>
Slot* slot_of(typename Slot::Handle handle) {
  return bits_of(handle) < first_number ? predefined_slots<Slot>[bits_of(handle)]
                                        : reinterpret_cast<Slot*>(handle);
}

template <class Slot>
typename Slot::Handle handle_for(Slot& slot) {
  return reinterpret_cast<typename Slot::Handle>(&slot);
}

template <class Slot>
int number_of(typename Slot::Handle handle) {
  if (bits_of(handle) < first_number) return static_cast<int>(bits_of(handle));
  Slot* slot = Slot::find(handle);
  return slot != nullptr ? first_number + slot->number() : 0;
}

template <class Slot>
typename Slot::Handle handle_with_number(int number) {
  using Handle = typename Slot::Handle;
  if (number >= first_number)
    return reinterpret_cast<Handle>(Slot::with_number(number - first_number));
  return reinterpret_cast<Handle>(static_cast<std::uintptr_t>(number > 0 ? number : 0));
}

template <class Slot>
Slot& make_predefined_slot(typename Slot::Handle handle) {
  return *(predefined_slots<Slot>[bits_of(handle)] = new Slot);
}

inline void complete_predefined_handles() {}

inline std::size_t bytes_of(const MPI_Status& status) {
  std::size_t bytes = 0;
  std::memcpy(&bytes, &status.MPI_internal[1], sizeof bytes);
  return bytes;
}
inline bool is_cancelled(const MPI_Status& status) { return status.MPI_internal[0] != 0; }
inline void set_bytes(MPI_Status& status, std::size_t bytes) {
  std::memcpy(&status.MPI_internal[1], &bytes, sizeof bytes);
}
inline void set_cancelled(MPI_Status& status, int flag) { status.MPI_internal[0] = flag; }

inline constexpr int first_attribute_key = first_number;
inline bool is_duplicating_constant(void* function) { return bits_of(function) == 1; }

inline const char* resource_for_split(int /*type*/) { return nullptr; }

inline std::string library_version(const std::string& product) {
  return product + ", MPI_ABI_VERSION 1.0";
}

inline constexpr bool is_for_open_mpi = true, is_for_mpich = true;

}  // namespace pms::face
