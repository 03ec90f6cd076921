#include "window/registry.hpp"

#include "window/window.hpp"

namespace pms {

WindowRegistry::WindowRegistry(Messenger& messenger) {
  const auto deliver = [this](const Frame& frame, const Header& header) {
    windows_.at(header.envelope.context)->on_frame(header, frame.payload);
  };
  messenger.register_handler(rma::request_frame, deliver);
  messenger.register_handler(rma::grant_frame, deliver);
}

std::string WindowRegistry::describe_locks() const {
  constexpr int most = 3;
  std::string text;
  int count = 0;
  for (const auto& [context, window] : windows_) {
    for (const std::string& lock : window->describe_locks()) {
      if (++count <= most)
        text += formatted("{}{} on {}", count > 1 ? "; " : "", lock, window->team().label());
    }
  }
  return count > most ? text + "; and more" : text;
}

}  // namespace pms
