#include "ofi/libfabric.hpp"

#include <array>
#include <csignal>
#include <cstdlib>

namespace pms {
namespace {

// Debian's libfabric needs libinfinipath, whose constructor takes over SIGSEGV, SIGINT, SIGTERM and
// others. Its handlers write a file and turn the signal into an exit status of 1.
class KeptSignalHandlers {
 public:
  KeptSignalHandlers() {
    for (int number = 1; number < standard_signals; ++number)
      sigaction(number, nullptr, &actions_[number]);
  }
  KeptSignalHandlers(const KeptSignalHandlers&) = delete;
  KeptSignalHandlers& operator=(const KeptSignalHandlers&) = delete;
  ~KeptSignalHandlers() {
    for (int number = 1; number < standard_signals; ++number) {
      struct sigaction now{};
      sigaction(number, nullptr, &now);
      if (now.sa_handler != actions_[number].sa_handler)
        sigaction(number, &actions_[number], nullptr);
    }
  }

 private:
  static constexpr int standard_signals = 32;

  std::array<struct sigaction, standard_signals> actions_{};
};

Libfabric load_libfabric() {
  const KeptSignalHandlers kept;
  const char* file = std::getenv("PMS_OFI_LIBRARY");
  const Libfabric loaded{
      {{file != nullptr && *file != 0 ? file : "libfabric.so.1"},
       "the ofi link cannot load libfabric: {}; install it (Debian's package is libfabric1), or "
       "name its file in PMS_OFI_LIBRARY"}};
  // The first query loads the providers that are libraries of their own.
  fi_info* providers = nullptr;
  if (loaded.getinfo(FI_VERSION(1, 5), nullptr, nullptr, FI_PROV_ATTR_ONLY, nullptr, &providers) ==
      0)
    loaded.freeinfo(providers);
  return loaded;
}

}  // namespace

const Libfabric& Libfabric::get() {
  static const Libfabric loaded = load_libfabric();
  return loaded;
}

std::string Libfabric::describe(long error) const {
  return strerror(static_cast<int>(std::abs(error)));
}

void Libfabric::check(long result, const char* action) const {
  if (result < 0) fail(ErrorClass::other, "libfabric cannot {}: {}", action, describe(result));
}

}  // namespace pms
