// How the user changes entries of the table: by a variable, by pmsrun --choose or through MPI_T.
#pragma once

#include <string>
#include <string_view>

#include "choices/choice.hpp"

namespace pms {

inline constexpr const char* choices_variable = "PMS_CHOICES";
// From when the process joins its job.
inline bool are_message_choices_fixed = false;

// What a decision may be set to, with `automatic` first.
std::vector<Algorithm> algorithms_of(const Choice& decision);
std::string allowed_values(const Choice& choice);
// False if the value is not allowed.
bool set_choice(Choice& choice, std::size_t value);
// Applies a list such as "allreduce=halving,eager_limit=16K". Throws in the name of its `source`.
void override_choices(std::string_view source, std::string list);
// Applies the variable, unless that has been done.
void read_choices_variable();

}  // namespace pms
