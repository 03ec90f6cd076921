#include "message/copy_chooser.hpp"

#include <algorithm>

namespace pms {
namespace {

constexpr unsigned timed_messages = 2;
constexpr unsigned longest_over_shortest_rest = 32;
// After the last trial, for the receiver's figures to come.
constexpr unsigned grace_messages = 4;

CopyCost median(std::vector<CopyCost>& costs) {
  const auto middle = costs.begin() + (std::ssize(costs) - 1) / 2;
  std::ranges::nth_element(costs, middle);
  return *middle;
}

}  // namespace

// A single copy needs a rendezvous, which a program that counts on eager sends might not survive.
// A program may send only a few long messages, so their first trial is early and short.
CopyChooser::Plan CopyChooser::plan_for(Length length) {
  using enum CopyMethod;
  static constexpr std::array in_two_copies{usual, library, streaming};
  static constexpr std::array likeliest{usual, single};
  static constexpr std::array all{usual, library, streaming, single};
  if (length == Length::eager) return {in_two_copies, in_two_copies, 4, 256, 256};
  if (length == Length::cached) return {likeliest, all, 1, 8, 128};
  return {likeliest, all, 0, 1, 64};
}

CopyChooser::CopyChooser(Length length)
    : length_(length),
      plan_(plan_for(length)),
      methods_(plan_.first_methods),
      rest_(plan_.first_rest) {}

CopyChooser::Choice CopyChooser::next() {
  if (++messages_ <= rest_) return {chosen_, false, length_};
  const unsigned number = messages_ - rest_ - 1;
  const unsigned trial_messages = plan_.untimed + timed_messages;
  const std::size_t end = methods_.size() * trial_messages;
  if (number == 0) costs_ = {};
  if (number < end)
    return {methods_[number / trial_messages], number % trial_messages >= plan_.untimed, length_};
  // The figures of a single copy are the last to come.
  const auto& [writing, reading] = costs_[static_cast<std::size_t>(CopyMethod::single)];
  if (reading.size() == timed_messages || number == end + grace_messages) decide();
  return {chosen_, false, length_};
}

void CopyChooser::note(CopyMethod method, Side side, CopyCost cost) {
  costs_[static_cast<std::size_t>(method)][static_cast<std::size_t>(side)].push_back(cost);
}

std::optional<CopyCost> CopyChooser::cost(CopyMethod method) {
  auto& [writing, reading] = costs_[static_cast<std::size_t>(method)];
  if (reading.empty()) return std::nullopt;
  return median(reading) + (writing.empty() ? 0 : median(writing));
}

// The figures are noisy, so another method must beat the usual one by an eighth.
void CopyChooser::decide() {
  const CopyMethod before = chosen_;
  if (const std::optional<CopyCost> usual = cost(CopyMethod::usual)) {
    CopyCost least = *usual - *usual / 8;
    chosen_ = CopyMethod::usual;
    for (const CopyMethod method : methods_) {
      if (const CopyCost its = cost(method).value_or(least); its < least) {
        least = its;
        chosen_ = method;
      }
    }
  }
  rest_ = std::clamp(chosen_ == before ? 4 * rest_ : 0, plan_.shortest_rest,
                     longest_over_shortest_rest * plan_.shortest_rest);
  methods_ = plan_.methods;
  messages_ = 0;
}

}  // namespace pms
