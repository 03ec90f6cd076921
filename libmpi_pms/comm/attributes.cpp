#include "comm/attributes.hpp"

namespace pms {

std::optional<void*> Attributes::get(const AttributeKeyPtr& key) const {
  for (const Entry& entry : entries_) {
    if (entry.key == key) return entry.value;
  }
  return std::nullopt;
}

void Attributes::set(void* owner, const AttributeKeyPtr& key, void* value) {
  erase(owner, key);
  entries_.push_back({key, value});
}

void Attributes::erase(void* owner, const AttributeKeyPtr& key) {
  const std::optional<void*> value = get(key);
  if (!value) return;
  key->drop(owner, *value);
  std::erase_if(entries_, [&key](const Entry& entry) { return entry.key == key; });
}

void Attributes::clear(void* owner) {
  while (!entries_.empty()) erase(owner, AttributeKeyPtr(entries_.back().key));
}

void Attributes::copy_from(void* original_owner, const Attributes& original) {
  for (const Entry& entry : std::vector(original.entries_)) {
    if (const auto value = entry.key->copy(original_owner, entry.value)) {
      entries_.push_back({entry.key, *value});
    }
  }
}

}  // namespace pms
