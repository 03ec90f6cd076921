// Values that a program caches on a communicator, a datatype or a window.
#pragma once

#include <cstdint>
#include <functional>
#include <list>
#include <memory>
#include <optional>
#include <variant>

namespace pms {

// C stores a pointer, and Fortran an integer of either size.
using AttributeValue = std::variant<void*, int, std::intptr_t>;
// What C gets: the pointer, or else the address of the integer.
void* as_pointer(AttributeValue& value);
// What Fortran gets.
std::intptr_t as_integer(const AttributeValue& value);

// Says what becomes of a value when its owner is duplicated or freed. Either function may throw.
// A key lives on in the values that use it after the program has freed it.
struct AttributeKey {
  std::function<std::optional<AttributeValue>(void* owner, AttributeValue& value)> copy;
  std::function<void(void* owner, AttributeValue& value)> drop;
};
using AttributeKeyPtr = std::shared_ptr<const AttributeKey>;

// `owner` stands for the object that has the attributes, and is passed on to the key's functions.
// Those may in turn read and change the attributes, and so may other threads while they run.
class Attributes {
 public:
  // Null if there is none. A value stays at its address until it is replaced or erased.
  AttributeValue* find(const AttributeKeyPtr& key);
  void set(void* owner, const AttributeKeyPtr& key, AttributeValue value);
  // With a null key, those of every key.
  void erase(void* owner, const AttributeKeyPtr& key);
  // Newest first, as the standard asks of MPI_COMM_SELF.
  void clear(void* owner) { erase(owner, nullptr); }
  void copy_from(void* original_owner, const Attributes& original);

 private:
  struct Entry {
    AttributeKeyPtr key;
    AttributeValue value;
    bool is_being_dropped = false;  // It can still be read, but nobody else removes it.
  };

  std::list<Entry> entries_;
};

}  // namespace pms
