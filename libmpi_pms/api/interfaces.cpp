#include "api/interfaces.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <mutex>
#include <string>
#include <string_view>
#include <utility>

#include "api/loaded_object.hpp"
#include "base/descriptor.hpp"
#include "base/error.hpp"
#include "base/shared_memory.hpp"
#include "base/stdio.hpp"
#include "base/text.hpp"

// A unique symbol is one variable for all faces, even if they were opened with RTLD_LOCAL.
asm(".pushsection .bss\n"
    ".type pms_started_interface, %gnu_unique_object\n"
    ".size pms_started_interface, 1\n"
    "pms_started_interface: .zero 1\n"
    ".popsection");
extern "C" [[gnu::visibility("default")]] pms::api::Interface pms_started_interface;

namespace pms::api {
namespace {

struct InterfaceNames {
  const char *title, *option;
};

InterfaceNames names_of(Interface interface) {
  if (interface == Interface::open_mpi) return {"Open MPI's interface", "-openmpi"};
  if (interface == Interface::mpich) return {"MPICH's interface", "-mpich"};
  return {"the standard ABI", "-mpi-abi"};
}

Interface interface_of(std::string_view library) {
  library.remove_prefix(library.rfind('/') + 1);
  if (!library.starts_with("libmpi")) return Interface::none;
  if (library == "libmpi_pms.so.1" || library.ends_with(".so.40")) return Interface::open_mpi;
  if (library == "libmpi_pms_mpich.so.1" || library.ends_with(".so.12")) return Interface::mpich;
  return library.ends_with("_abi.so.1") ? Interface::standard : Interface::none;
}

// None unless the object was linked only for another interface than the one that has started.
Interface other_interface_of(const LoadedObject& object) {
  using enum Interface;
  for (const Interface each : {pms_started_interface, open_mpi, mpich, standard}) {
    if (object.needs([each](std::string_view library) { return interface_of(library) == each; }))
      return each == pms_started_interface ? none : each;
  }
  return none;
}

// Libraries such as HDF5 make some calls even when they run without MPI, and those are alike in
// all.
bool depends_on_interface(std::string_view call) {
  constexpr std::array<std::string_view, 5> alike{"MPI_Initialized", "MPI_Finalized", "MPI_Wtime",
                                                  "MPI_Wtick", "MPI_Get_library_version"};
  if (call.starts_with('P') || call.starts_with('p')) call.remove_prefix(1);
  return (call.starts_with("MPI_") || call.starts_with("MPIX_") || call.starts_with("mpi_")) &&
         std::ranges::find(alike, call) == alike.end();
}

[[noreturn]] void refuse_other_interface() {
  const InterfaceNames ours = names_of(pms_started_interface);
  std::string text;
  for_each_loaded_object([&](const LoadedObject& object) {
    const Interface other = other_interface_of(object);
    if (other == Interface::none || !object.imports(depends_on_interface)) return;
    text += formatted(
        "PMS-MPI: the binary interfaces differ: {} was built for {}, but this process has started "
        "{}; build all its parts for one, as with pmscc {}\n",
        object.path().empty() ? std::string_view(program_invocation_name) : object.path(),
        names_of(other).title, ours.title, ours.option);
  });
  flush_before_exit(text, 1);
  _exit(1);
}

void disconnect_other_interfaces() {
  static constinit std::mutex mutex;
  static LoadCounts seen;
  const std::lock_guard lock(mutex);
  if (const LoadCounts now = load_counts(); std::exchange(seen, now) == now) return;
  for_each_loaded_object([](const LoadedObject& object) {
    if (other_interface_of(object) != Interface::none)
      object.redirect(depends_on_interface, reinterpret_cast<void*>(refuse_other_interface));
  });
}

// The compiler wrappers look for this name in the memory maps of their ancestors. A variable would
// miss a child that gets an earlier copy of the environment, as Python's children often do.
void show_to_wrappers(Interface interface) {
  try {
    const Descriptor file =
        create_memory_file(formatted("pmscc{}", names_of(interface).option).c_str());
    [[maybe_unused]] const void* kept = mmap(nullptr, 1, PROT_NONE, MAP_PRIVATE, file.get(), 0);
  } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): they then go by the libraries.
  }
}

}  // namespace

void start_interface(Interface interface) {
  if (pms_started_interface != Interface::none && pms_started_interface != interface) {
    fail(ErrorClass::other,
         "the binary interfaces differ: this call is for {}, but this process has started {}",
         names_of(interface).title, names_of(pms_started_interface).title);
  }
  pms_started_interface = interface;
  disconnect_other_interfaces();
  show_to_wrappers(interface);
}

}  // namespace pms::api

// The start-up code of every shared library calls this function of gprof's, if it exists, before
// the library's constructors. Nothing else tells us that a library has been opened.
// NOLINTNEXTLINE(bugprone-reserved-identifier,readability-identifier-naming)
extern "C" [[gnu::visibility("default"), gnu::no_sanitize_address, gnu::no_sanitize_thread]] void
__gmon_start__() {
  if (pms_started_interface != pms::api::Interface::none) pms::api::disconnect_other_interfaces();
}
