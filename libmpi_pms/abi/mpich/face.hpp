// MPICH's binary interface, as api/ sees it. openmpi/face.hpp says what each function is for.
//
// A handle is 32 bits, the same in C and Fortran. Bits 26 to 29 give its kind, and are all that a
// null handle has. We mark the handles that are not predefined with the two bits above those, and
// put the slot's number below. Only a file's handle is an address.
#pragma once

#include <array>
#include <cstddef>
#include <string>
#include <type_traits>

#include "mpi.h"

namespace pms::face {

inline constexpr unsigned number_bits = (1U << 26) - 1;

template <class Slot>
inline constexpr bool is_address = std::is_pointer_v<typename Slot::Handle>;

template <class Slot>
unsigned mark() {
  return 0xc0000000 | Slot::null();
}

// Predefined handles of one kind differ in their lowest seven bits or their highest.
template <class Slot>
Slot*& predefined_slot(unsigned bits) {
  static constinit std::array<Slot*, 256> slots{};
  return slots[(bits & 0x7f) | (bits >> 24 & 0x80)];
}

template <class Slot>
Slot* slot_of(typename Slot::Handle handle) {
  if constexpr (is_address<Slot>) {
    return reinterpret_cast<Slot*>(handle);
  } else {
    if ((handle & ~number_bits) == mark<Slot>()) return Slot::with_number(handle & number_bits);
    Slot* slot = predefined_slot<Slot>(handle);
    return slot != nullptr && slot->handle() == handle ? slot : nullptr;
  }
}

template <class Slot>
typename Slot::Handle handle_for(Slot& slot) {
  if constexpr (is_address<Slot>) {
    return reinterpret_cast<typename Slot::Handle>(&slot);
  } else {
    return static_cast<int>(mark<Slot>() | slot.number());
  }
}

template <class Slot>
int number_of(typename Slot::Handle handle) {
  if constexpr (is_address<Slot>) {
    Slot* slot = Slot::find(handle);
    return slot != nullptr ? slot->number() : 0;
  } else {
    return handle;
  }
}

template <class Slot>
typename Slot::Handle handle_with_number(int number) {
  if constexpr (is_address<Slot>) {
    return reinterpret_cast<typename Slot::Handle>(Slot::with_number(number));
  } else {
    return number;
  }
}

template <class Slot>
Slot& make_predefined_slot(typename Slot::Handle handle) {
  return *(predefined_slot<Slot>(handle) = new Slot);
}

void complete_predefined_handles();

inline std::size_t bytes_of(const MPI_Status& status) {
  return std::size_t{status.pms_high >> 1} << 32 | status.pms_low;
}
inline bool is_cancelled(const MPI_Status& status) { return (status.pms_high & 1) != 0; }
inline void set_bytes(MPI_Status& status, std::size_t bytes) {
  status.pms_low = static_cast<unsigned>(bytes);
  status.pms_high = static_cast<unsigned>(bytes >> 32 << 1) | (status.pms_high & 1);
}
inline void set_cancelled(MPI_Status& status, int flag) {
  status.pms_high = (status.pms_high & ~1U) | (flag != 0 ? 1 : 0);
}

inline constexpr int first_attribute_key = MPI_KEYVAL_INVALID + 1;
// Fortran's predefined keys are one more than C's.
inline int key_from_fortran(int key) { return key > MPI_TAG_UB && key % 2 == 0 ? key - 1 : key; }
inline bool is_duplicating_constant(void* /*function*/) { return false; }

inline const char* resource_for_split(int /*type*/) { return nullptr; }

inline std::string library_version(const std::string& product) {
  return "MPICH Version:\t4.0\nThat is the interface of " + product;
}

inline constexpr bool is_for_open_mpi = false, is_for_mpich = true;

}  // namespace pms::face
