// The environment variables of the ranks.
#pragma once

#include <map>
#include <span>
#include <string>
#include <vector>

namespace pms {

class Environment {
 public:
  // This process's own, with the drop-in libraries and these entries: NAME=VALUE sets a variable,
  // and NAME unsets it.
  explicit Environment(std::span<const std::string> exports);

  void set(const std::string& name, const std::string& value) { variables_[name] = value; }
  void set_unless_given(const std::string& name, const std::string& value) {
    variables_.try_emplace(name, value);
  }
  std::string get(const std::string& name) const;
  // What OMP_NUM_THREADS asks for, or 1.
  int threads_per_rank() const;
  // For ranks that take turns on a core.
  void favour_switching();
  // As "NAME=value".
  std::vector<std::string> entries() const;

 private:
  void add(const std::string& entry);
  void preload(const std::string& folder);

  std::map<std::string, std::string> variables_;
};

}  // namespace pms
