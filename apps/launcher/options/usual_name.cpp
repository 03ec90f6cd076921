#include "options/usual_name.hpp"

#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdlib>
#include <filesystem>

#include "base/system.hpp"
#include "base/text.hpp"
#include "cluster/agent_process.hpp"

namespace pms {
namespace {

// The file that the name leads to. Empty if there is none, or if the name is no path.
std::filesystem::path replaced_launcher() {
  const std::filesystem::path name = program_invocation_name;
  std::error_code absent;
  return name.has_parent_path() ? std::filesystem::canonical(name, absent) : "";
}

// Empty if there is no answer.
std::string ask_for_version() {
  // The name may lead back to pmsrun, which must not ask again.
  const char* replaces = std::getenv("PMS_WITH");
  if (replaced_launcher().empty() || (replaces != nullptr && std::string_view(replaces) == "0"))
    return "";
  setenv("PMS_WITH", "0", 1);
  const AgentProcess launcher({program_invocation_name, "--version"});
  std::string answer;
  std::array<char, 4096> piece{};
  for (ssize_t bytes = 0; (bytes = read(launcher.output.get(), piece.data(), piece.size())) > 0;)
    answer.append(piece.data(), bytes);
  return answer;
}

}  // namespace

bool has_usual_name() {
  const std::string_view name = program_invocation_short_name;
  return name.starts_with("mpiexec") || name.starts_with("mpirun") ||
         is_one_of(name, "orterun prterun oshrun");
}

bool stands_for_hydra() {
  if (!has_usual_name()) return false;
  const std::filesystem::path file = replaced_launcher();
  const auto is_mpichs = [](const std::filesystem::path& name) {
    return is_one_of(name.extension().string(), ".hydra .mpich .gforker");
  };
  std::error_code absent;
  return is_mpichs(program_invocation_short_name) || is_mpichs(file) ||
         (is_one_of(file.filename().string(), "mpiexec mpirun") &&
          std::filesystem::exists(file.parent_path() / "hydra_pmi_proxy", absent));
}

void act_as_hydra(CommandLine& line) {
  line.options.distribution.wraps_around = true;
  // PETSc knows Hydra by this. Otherwise it sees Open MPI's variables, and refuses to use MPICH.
  const char* mark = "MPIR_CVAR_CH3_INTERFACE_HOSTNAME";
  unsetenv(mark);
  line.job_variables.push_back(formatted("{}={}", mark, host_name()));
}

// Our line comes last and has no number, since many take the first line or every number.
std::string version_under_usual_name() {
  const bool is_hydra = stands_for_hydra();
  std::string text = ask_for_version();
  if (text.find("PMS-MPI") != std::string::npos) return text;
  if (text.empty()) {
    // The releases that MPI_Get_library_version names.
    text = is_hydra ? "HYDRA build details:\n    Version: 4.0\n"
                    : formatted("{} (Open MPI) 5.0.0\n\n", program_invocation_short_name);
  }
  return text + formatted("This is pmsrun of PMS-MPI, in place of {}'s launcher.\n",
                          is_hydra ? "MPICH" : "Open MPI");
}

}  // namespace pms
