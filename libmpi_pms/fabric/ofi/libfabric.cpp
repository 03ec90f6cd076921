#include "ofi/libfabric.hpp"

#include <dlfcn.h>

#include <array>
#include <csignal>
#include <cstdlib>

#include "base/error.hpp"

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

template <class Function>
void look_up(void* library, const char* name, Function*& function) {
  function = library != nullptr ? reinterpret_cast<Function*>(dlsym(library, name)) : nullptr;
  if (function != nullptr) return;
  fail(ErrorClass::other,
       "the ofi link cannot load libfabric: {}; install it (Debian's package is libfabric1), or "
       "name its file in PMS_OFI_LIBRARY",
       dlerror());
}

Libfabric load_libfabric() {
  const KeptSignalHandlers kept;
  const char* file = std::getenv("PMS_OFI_LIBRARY");
  void* library =
      dlopen(file != nullptr && *file != 0 ? file : "libfabric.so.1", RTLD_NOW | RTLD_LOCAL);
  Libfabric loaded{};
  look_up(library, "fi_getinfo", loaded.getinfo);
  look_up(library, "fi_dupinfo", loaded.dupinfo);
  look_up(library, "fi_freeinfo", loaded.freeinfo);
  look_up(library, "fi_fabric", loaded.fabric);
  look_up(library, "fi_strerror", loaded.strerror);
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
