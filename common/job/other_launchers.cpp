#include "job/other_launchers.hpp"

#include <array>
#include <cstdlib>
#include <string>

#include "base/error.hpp"

namespace pms {
namespace {

// Holds the launchers' variables as a rank has seen them. A launcher that it starts changes them.
constexpr const char* seen_variable = "PMS_PARENT_JOB";

struct Launcher {
  const char* variable;  // Says "1" in a job of one process.
  const char* name;
  const char* remedy;
};

constexpr const char* use_pmsrun = "start it with pmsrun";
constexpr const char* use_pmix = "use srun --mpi=pmix, or start it with pmsrun";
constexpr std::array<Launcher, 7> launchers{{
    {"OMPI_COMM_WORLD_SIZE", "a launcher whose other variables have been removed",
     "keep PMS_JOB and PMIX_* in its environment"},
    {"PMI_SIZE", "MPICH's mpiexec or another PMI launcher",
     "start it with pmsrun, or under Slurm with srun --mpi=pmix"},
    {"PMI_PORT", "MPICH's mpiexec or another PMI launcher", use_pmsrun},
    {"SLURM_STEP_NUM_TASKS", "srun without PMIx", use_pmix},
    {"MV2_COMM_WORLD_SIZE", "MVAPICH's mpirun_rsh", use_pmsrun},
    {"FLUX_JOB_SIZE", "Flux without PMIx", use_pmsrun},
    {"PALS_LOCAL_SIZE", "Cray's mpiexec without PMIx", use_pmsrun},
}};

// Empty unless the launcher has started several processes.
std::string evidence_of(const Launcher& launcher) {
  const char* value = std::getenv(launcher.variable);
  if (value == nullptr || *value == '\0' || std::string_view(value) == "1") return "";
  return formatted("{}={}", launcher.variable, value);
}

}  // namespace

void refuse_other_launchers() {
  const char* seen = std::getenv(seen_variable);
  for (const Launcher& launcher : launchers) {
    const std::string evidence = evidence_of(launcher);
    if (evidence.empty() ||
        (seen != nullptr && std::string_view(seen).find(evidence + ";") != std::string::npos)) {
      continue;
    }
    fail(ErrorClass::other,
         "this program uses PMS-MPI, which cannot join a job of {} ({}); {}. For separate jobs of "
         "one rank, put pmsrun -n 1 before it",
         launcher.name, evidence, launcher.remedy);
  }
}

void excuse_children() {
  std::string seen;
  for (const Launcher& launcher : launchers) {
    if (const std::string evidence = evidence_of(launcher); !evidence.empty())
      seen += evidence + ";";
  }
  if (!seen.empty()) setenv(seen_variable, seen.c_str(), 1);
}

}  // namespace pms
