#include "comm/attributes.hpp"

#include <algorithm>

namespace pms {

void* as_pointer(AttributeValue& value) {
  if (auto* narrow = std::get_if<int>(&value)) return narrow;
  if (auto* wide = std::get_if<std::intptr_t>(&value)) return wide;
  return std::get<void*>(value);
}

std::intptr_t as_integer(const AttributeValue& value) {
  if (const auto* narrow = std::get_if<int>(&value)) return *narrow;
  if (const auto* wide = std::get_if<std::intptr_t>(&value)) return *wide;
  return reinterpret_cast<std::intptr_t>(std::get<void*>(value));
}

AttributeValue* Attributes::find(const AttributeKeyPtr& key) {
  const auto newest = std::find_if(entries_.rbegin(), entries_.rend(),
                                   [&key](const Entry& entry) { return entry.key == key; });
  return newest != entries_.rend() ? &newest->value : nullptr;
}

void Attributes::set(void* owner, const AttributeKeyPtr& key, AttributeValue value) {
  erase(owner, key);
  entries_.push_back({key, value});
}

// The search starts again after each callback, which may have changed the list.
void Attributes::erase(void* owner, const AttributeKeyPtr& key) {
  const auto is_due = [&key](const Entry& entry) {
    return !entry.is_being_dropped && (key == nullptr || entry.key == key);
  };
  for (;;) {
    const auto found = std::find_if(entries_.rbegin(), entries_.rend(), is_due);
    if (found == entries_.rend()) return;
    const auto entry = std::prev(found.base());
    entry->is_being_dropped = true;
    try {
      entry->key->drop(owner, entry->value);
    } catch (...) {
      entry->is_being_dropped = false;
      throw;
    }
    entries_.erase(entry);
  }
}

void Attributes::copy_from(void* original_owner, const Attributes& original) {
  for (Entry& entry : std::list(original.entries_)) {
    if (entry.is_being_dropped) continue;
    if (const auto value = entry.key->copy(original_owner, entry.value)) {
      entries_.push_back({entry.key, *value});
    }
  }
}

}  // namespace pms
