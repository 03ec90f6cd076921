#include "message/copy_chooser.hpp"

#include <algorithm>

namespace pms {
namespace {

constexpr unsigned timed_messages = 2;
// After the last trial, for the receiver's figures to come.
constexpr unsigned grace_messages = 4;

CopyCost median(std::vector<CopyCost>& costs) {
  const auto middle = costs.begin() + (std::ssize(costs) - 1) / 2;
  std::ranges::nth_element(costs, middle);
  return *middle;
}

}  // namespace

CopyChooser::Choice CopyChooser::next() {
  if (++messages_ <= rest_) return {chosen_};
  const unsigned number = messages_ - rest_ - 1;
  const unsigned trial_messages = untimed_messages_ + timed_messages;
  if (number == 0) costs_ = {};
  if (number < methods_ * trial_messages)
    return {static_cast<CopyMethod>(number / trial_messages),
            number % trial_messages >= untimed_messages_};
  if (number == methods_ * trial_messages + grace_messages) decide();
  return {chosen_};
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
    for (unsigned number = 1; number < methods_; ++number) {
      const auto method = static_cast<CopyMethod>(number);
      if (const CopyCost its = cost(method).value_or(least); its < least) {
        least = its;
        chosen_ = method;
      }
    }
  }
  rest_ = chosen_ == before ? std::clamp(4 * rest_, shortest_rest, longest_rest) : shortest_rest;
  messages_ = 0;
}

}  // namespace pms
