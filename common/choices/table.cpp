// The tables are never destroyed: a program's own static destructors may still call MPI.
#include "choices/collectives.hpp"
#include "choices/messages.hpp"

namespace pms {

const MessageChoices& message_choices() {
  static const auto& choices = *new MessageChoices;
  return choices;
}

const CollectiveChoices& collective_choices() {
  static const auto& choices = *new CollectiveChoices;
  return choices;
}

const Choices& all_choices() {
  static const Choices& all = []() -> Choices& {
    auto& both = *new Choices(message_choices().table);
    for (Choice* choice : collective_choices().table) both.push_back(choice);
    return both;
  }();
  return all;
}

}  // namespace pms
