// CLI11, taught the habits of mpirun's command line.
#pragma once

#include <CLI/CLI.hpp>

namespace pms {

using Text = const std::string&;
using Words = std::vector<std::string>;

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
  CLI::Option* add_pair(const char* names, const std::function<void(const Words&)>& take) {
    return add_option_function<Words>(names, take)
        ->type_size(2)
        ->allow_extra_args(false)
        ->group("");
  }
  void begin_group(const char* name) { group_ = name; }

  // Parses the options at the front, and returns the rest: the program and its arguments, which may
  // look like our options. mpirun's long options have one dash, and get a second one here.
  Words parse_front(Words arguments) {
    auto word = arguments.begin();
    for (; word != arguments.end() && word->starts_with('-') && *word != "--"; ++word) {
      const std::string name = word->substr(0, word->find('='));
      if (name.size() > 2 && get_option_no_throw("-" + name) != nullptr) word->insert(0, "-");
      const CLI::Option* option = get_option_no_throw(*word);
      if (option != nullptr && option->get_items_expected_max() > 0) {
        word += std::min<std::ptrdiff_t>(option->get_type_size_min(), arguments.end() - word - 1);
      }
    }
    Words command(word + (word != arguments.end() && *word == "--" ? 1 : 0), arguments.end());
    parse(Words(std::make_reverse_iterator(word), arguments.rend()));
    return command;
  }

 private:
  const char* group_ = "Options";
};

}  // namespace pms
