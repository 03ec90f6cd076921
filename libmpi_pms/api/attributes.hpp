// What the attribute calls of C and Fortran share. An Object is a Comm, a Type or a Window.
#pragma once

#include <map>
#include <optional>

#include "api/arguments.hpp"

namespace pms::api {

// The number of a key that has been freed stays good while any value has that key.
struct KeyEntry {
  AttributeKeyPtr until_freed;
  std::weak_ptr<const AttributeKey> key = until_freed;
};

template <class Object>
std::map<int, KeyEntry>& keys() {
  static auto& by_number = *new std::map<int, KeyEntry>;
  return by_number;
}

template <class Object>
AttributeKeyPtr key_of(int number) {
  const auto found = keys<Object>().find(number);
  if (found == keys<Object>().end() || found->second.key.expired()) {
    fail(ErrorClass::keyval, "{} is not a key that the program made for a {}", number,
         Traits<Object>::noun);
  }
  return found->second.key.lock();
}

// A key's callbacks are told its number, so that comes first.
inline int new_key_number() {
  static int next = face::first_attribute_key;
  return next++;
}

template <class Object>
void add_key(int number, AttributeKey key) {
  keys<Object>()[number] = KeyEntry{std::make_shared<AttributeKey>(std::move(key))};
}

// For the `owner` that a key's functions are given.
template <class Object>
HandleOf<Object> handle_of_owner(void* owner) {
  return static_cast<Slot<Object>*>(owner)->handle();
}

struct FoundAttribute {
  void* for_c;
  MPI_Aint for_fortran;
};
template <class Object>
std::optional<FoundAttribute> find_attribute(HandleOf<Object> owner, int key);

template <class Object>
int set_attribute(HandleOf<Object> owner, int key, AttributeValue value,
                  const char* call = __builtin_FUNCTION()) {
  const auto body = [&] {
    const Ref<Object> object(owner);
    object->attributes.set(&object.slot(), key_of<Object>(key), value);
  };
  return enter_for<Object>(owner, body, call);
}

}  // namespace pms::api
