// What the attribute calls of C and Fortran share. An Object is a Comm, a Type or a Window.
#pragma once

#include <optional>

#include "api/enter_for.hpp"

namespace pms::api {

// A key's callbacks are told its number, so that comes first.
int new_key_number();
template <class Object>
void add_key(int number, AttributeKey key);
// For the `owner` that a key's functions are given.
template <class Object>
HandleOf<Object> handle_of_owner(void* owner) {
  return static_cast<Slot<Object>*>(owner)->handle();
}

// Throws unless a "copy" or "delete" function has succeeded.
void check_callback(int code, const char* kind);

struct FoundAttribute {
  void* for_c;
  MPI_Aint for_fortran;
};
template <class Object>
std::optional<FoundAttribute> find_attribute(HandleOf<Object> owner, int key);
template <class Object>
int set_attribute(HandleOf<Object> owner, int key, AttributeValue value,
                  const char* call = __builtin_FUNCTION());

}  // namespace pms::api
