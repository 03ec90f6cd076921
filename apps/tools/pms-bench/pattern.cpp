#include "pattern.hpp"

#include "collectives.hpp"
#include "exchanges.hpp"

namespace bench {

const std::vector<Pattern>& patterns() {
  static const std::vector<Pattern> all = [] {
    std::vector<Pattern> listed = exchanges();
    for (const Pattern& pattern : collectives()) listed.push_back(pattern);
    return listed;
  }();
  return all;
}

const Pattern* find_pattern(const std::string& name) {
  for (const Pattern& pattern : patterns()) {
    if (name == pattern.name) return &pattern;
  }
  return nullptr;
}

}  // namespace bench
