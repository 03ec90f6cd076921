#include "lattice/program.hpp"

#include <fmt/ranges.h>
#include <hwy/targets.h>

#include <CLI/CLI.hpp>
#include <cerrno>
#include <csignal>
#include <cstring>

#include "lattice/signals.hpp"

namespace lattice {
namespace {

std::string name_of(std::int64_t target) {
  return target == HWY_AVX3 ? "avx512" : CLI::detail::to_lower(hwy::TargetName(target));
}

}  // namespace

void say(const std::string& text) {
  if (rank_in(MPI_COMM_WORLD) != 0) return;
  if (std::fputs(text.c_str(), stdout) < 0 || std::fflush(stdout) != 0) {
    throw std::system_error(errno, std::generic_category(), "cannot write standard output");
  }
}

void inform(const std::string& text) {
  if (rank_in(MPI_COMM_WORLD) != 0) return;
  std::fprintf(stderr, "%s: %s\n", program_invocation_short_name, text.c_str());
}

void warn(const std::string& text) { inform("warning: " + text); }

int run_program(int argc, char** argv, CLI::App& command_line, const std::function<void()>& body) {
  note_checkpoint_signal();
  MPI_Init(&argc, &argv);
  // A file size limit should fail a write, and not kill the rank.
  std::signal(SIGXFSZ, SIG_IGN);
  const auto complain = [&](const std::string& cause) {
    fmt::print(stderr, "{}: {}\n", command_line.get_name(), cause);
  };
  const bool is_first = rank_in(MPI_COMM_WORLD) == 0;
  command_line.set_version_flag("--version", command_line.get_name() + " (PMS-MPI) " PMS_VERSION);
  int status = 0;
  try {
    command_line.parse(argc, argv);
    body();
  } catch (const CLI::Success& request) {
    if (is_first) command_line.exit(request);
  } catch (const CLI::ParseError& error) {
    if (is_first) complain(std::string(error.what()) + "; see --help");
    status = 2;
  } catch (const Interruption& interruption) {
    if (is_first) complain(interruption.what());
    status = 128 + interruption.signal;
  } catch (const Failure& failure) {
    if (is_first) complain(failure.what());
    status = 1;
  } catch (const std::exception& error) {
    complain(dynamic_cast<const std::bad_alloc*>(&error) ? "out of memory" : error.what());
    MPI_Abort(MPI_COMM_WORLD, 1);
  }
  // No rank may end the job before rank 0 has had its say.
  MPI_Barrier(MPI_COMM_WORLD);
  MPI_Finalize();
  return is_first ? status : 0;
}

// An unset shell variable must not cost the run its result.
CLI::Option* add_output(CLI::App& app, const char* name, std::string& path, const char* help) {
  return app.add_option(name, path, help)->type_name("FILE")->check([](const std::string& text) {
    return text.empty() ? "the file's name is empty" : "";
  });
}

const std::string& add_simd_option(CLI::App& command_line) {
  static std::string wanted;
  command_line.add_option("--simd", wanted, "Vectors to use (default: the widest there are)")
      ->type_name("scalar|avx2|avx512");
  return wanted;
}

std::string choose_simd(const std::string& wanted) {
  hwy::SetSupportedTargetsForTest(0);
  std::int64_t usable = hwy::SupportedTargets() & HWY_TARGETS;
  MPI_Allreduce(MPI_IN_PLACE, &usable, 1, MPI_INT64_T, MPI_BAND, MPI_COMM_WORLD);
  std::vector<std::string> names;
  // The lowest bit is the best target.
  for (; usable != 0; usable &= usable - 1) {
    const std::int64_t target = usable & -usable;
    names.push_back(name_of(target));
    if (!wanted.empty() && wanted != names.back()) continue;
    hwy::SetSupportedTargetsForTest(target);
    return names.back();
  }
  fail("--simd {} is not available; these processors have {}", wanted, fmt::join(names, ", "));
}

std::string describe(const Domain& domain, const std::string& simd) {
  std::array<char, MPI_MAX_LIBRARY_VERSION_STRING> library{};
  int length = 0;
  MPI_Get_library_version(library.data(), &length);
  return fmt::format("# Lattice {} on a grid of {} ranks{}; {} kernels; {}\n",
                     format_extents(domain.extents), format_extents(domain.grid),
                     domain.streams > 1 ? fmt::format(", in {} streams", domain.streams) : "", simd,
                     std::string(library.data(), std::strcspn(library.data(), ",\n")));
}

}  // namespace lattice
