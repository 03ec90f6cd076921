// CLI11, which prints the help and reads the options about supervision.
#pragma once

#include <CLI/CLI.hpp>

#include "spec/words.hpp"

namespace pms {

class Parser : public CLI::App {
 public:
  Parser() : CLI::App("Runs an MPI program on a mesh of ranks.") {}

  template <class Take>
  CLI::Option* add(const char* names, const char* value, const char* help, Take take) {
    return add_option(names, CLI::callback_t(), help)
        ->type_name(value)
        ->expected(1)
        ->take_all()
        ->each(take)
        ->group(group_);
  }
  void begin_group(const char* name) { group_ = name; }

  // How many values the option takes. Empty if there is no such option.
  std::optional<int> arity(Text spelling) const {
    const CLI::Option* option = get_option_no_throw(spelling);
    if (option == nullptr) return std::nullopt;
    return option->get_items_expected_max() > 0 ? option->get_type_size_min() : 0;
  }

 private:
  const char* group_ = "Options";
};

}  // namespace pms
