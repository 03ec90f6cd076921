// Finds the oldest element that was added under an envelope, in constant time. A wildcard in a key
// is a value like any other.
#pragma once

#include <unordered_map>

#include "base/intrusive_list.hpp"
#include "message/protocol.hpp"

namespace pms {

template <class T, ListNode<T> T::* links>
class EnvelopeIndex {
 public:
  void add(const Envelope& key, T& element) { lists_[key].push_back(element); }
  void remove(const Envelope& key, T& element) {
    const auto found = lists_.find(key);
    found->second.erase(element);
    if (found->second.empty()) lists_.erase(found);
  }
  T* oldest(const Envelope& key) const {
    const auto found = lists_.find(key);
    return found != lists_.end() ? found->second.front() : nullptr;
  }

 private:
  struct Hash {
    std::size_t operator()(const Envelope& key) const noexcept {
      constexpr std::size_t odd = 0x9e3779b97f4a7c15;
      return (static_cast<std::size_t>(key.context) * odd + key.source) * odd + key.tag;
    }
  };

  std::unordered_map<Envelope, IntrusiveList<T, links>, Hash> lists_;
};

}  // namespace pms
