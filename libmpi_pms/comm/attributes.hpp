// Values that a program caches on a communicator or a datatype.
#pragma once

#include <functional>
#include <list>
#include <memory>
#include <optional>

namespace pms {

// Says what becomes of a value when its owner is duplicated or freed. Either function may throw.
// A key lives on in the values that use it after the program has freed it.
struct AttributeKey {
  std::function<std::optional<void*>(void* owner, void* value)> copy;
  std::function<void(void* owner, void* value)> drop;
};
using AttributeKeyPtr = std::shared_ptr<const AttributeKey>;

// `owner` is the program's handle for the object, which is passed on to the key's functions. Those
// may in turn read and change the attributes, and so may other threads while they run.
class Attributes {
 public:
  std::optional<void*> get(const AttributeKeyPtr& key) const;
  void set(void* owner, const AttributeKeyPtr& key, void* value);
  void erase(void* owner, const AttributeKeyPtr& key);
  // Newest first, as the standard asks of MPI_COMM_SELF.
  void clear(void* owner);
  void copy_from(void* original_owner, const Attributes& original);

 private:
  struct Entry {
    AttributeKeyPtr key;
    void* value;
    bool is_being_dropped = false;  // It can still be read, but nobody else removes it.
  };

  // Those of one key, or with null of every key.
  void drop_all(void* owner, const AttributeKey* only);

  std::list<Entry> entries_;
};

}  // namespace pms
