#include "cluster/slurm.hpp"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <fstream>
#include <memory>
#include <sstream>

#include "base/error.hpp"
#include "base/poll.hpp"

namespace pms {
namespace {

using Command = std::vector<std::string>;

constexpr std::chrono::seconds longest_step_start{30}, longest_step_end{1};

// srun takes variables that start so as options. They are meant for the user's own steps, and would
// give ours one task's share of the node, or tamper with its streams.
constexpr std::array step_options{
    "SLURM_ARBITRARY_", "SLURM_BCAST",   "SLURM_CPU_BIND",    "SLURM_CPUS_PER_",
    "SLURM_DEBUG",      "SLURM_DIST",    "SLURM_EXACT",       "SLURM_EXCLUSIVE",
    "SLURM_GPU",        "SLURM_GRES",    "SLURM_HINT",        "SLURM_HOSTFILE",
    "SLURM_LABELIO",    "SLURM_MEM_",    "SLURM_NTASKS_PER_", "SLURM_OVERCOMMIT",
    "SLURM_PTY_",       "SLURM_STD",     "SLURM_SRUN_MULTI",  "SLURM_THREADS_PER_CORE",
    "SLURM_TRES_",      "SRUN_CPUS_PER", "SRUN_ERROR",        "SRUN_INPUT",
    "SRUN_OUTPUT"};

// Each task prints "NODE NAME=VALUE" for its variables, then "NODE", and waits for the end of its
// input. Signals that Slurm sends to all steps are for the ranks.
constexpr const char* network_step_script =
    "trap '' HUP INT TERM USR1 USR2; "
    "env | sed -n \"s/^SLINGSHOT_/$SLURMD_NODENAME &/p\"; echo \"$SLURMD_NODENAME\"; read -r _; :";

std::string value_of(const std::string& variable) {
  const char* value = std::getenv(variable.c_str());
  return value != nullptr ? value : "";
}

bool file_has(const std::string& path, const char* text) {
  std::ostringstream content;
  content << std::ifstream(path).rdbuf();
  return content.str().find(text) != std::string::npos;
}

// A job that was submitted from a step inherits that step's variables. But a batch script has a
// cgroup of its own, if the site uses them, and its parent is called "slurmstepd: [JOB.batch]".
bool is_in_a_step() {
  if (value_of("SLURM_STEP_ID").empty() && value_of("SLURM_STEP_NUM_TASKS").empty()) return false;
  std::ifstream status(formatted("/proc/{}/status", value_of("SLURM_TASK_PID")));
  std::string parent;
  while (status >> parent && parent != "PPid:") continue;
  status >> parent;
  return !file_has("/proc/self/cgroup", "/step_batch") &&
         !file_has(formatted("/proc/{}/cmdline", parent), ".batch]");
}

bool is_in_a_shell_step() { return !value_of("SLURM_PTY_PORT").empty() && is_in_a_step(); }

Command nodes_in(const std::string& variable) {
  const std::string command = formatted(R"(scontrol show hostnames "${}")", variable);
  // NOLINTNEXTLINE(bugprone-command-processor): it has only the name of one of Slurm's variables.
  const std::unique_ptr<FILE, int (*)(FILE*)> names(popen(command.c_str(), "re"), pclose);
  Command nodes;
  for (std::array<char, 256> name{}; names && std::fscanf(names.get(), "%255s", name.data()) == 1;)
    nodes.emplace_back(name.data());
  return nodes;
}

// With one task on each node, beside any other steps.
Command srun_on(const Command& nodes, const Command& rest) {
  Command command{"env"};
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string name(*entry, std::strcspn(*entry, "="));
    if (std::ranges::any_of(step_options, [&](const char* each) { return name.starts_with(each); }))
      command.insert(command.end(), {"-u", name});
  }
  std::string list;
  for (const std::string& node : nodes) list += (list.empty() ? "" : ",") + node;
  command.insert(command.end(),
                 {"srun", "--nodelist=" + list, formatted("--nodes={}", nodes.size()),
                  formatted("--ntasks={}", nodes.size()), "--ntasks-per-node=1", "--overlap",
                  "--whole", "--cpu-bind=none", "--distribution=block", "--mpi=none", "--quiet",
                  "--chdir=/", "--export=HOME,LD_LIBRARY_PATH,LOGNAME,PATH,TMPDIR,USER"});
  command.insert(command.end(), rest.begin(), rest.end());
  return command;
}

// False if some of the nodes have no tasks, which are given as in "2(x3),1".
bool add_nodes(Machine& machine, std::optional<int> het_group) {
  const std::string suffix = het_group ? formatted("_HET_GROUP_{}", *het_group) : "";
  const std::string tasks = value_of("SLURM_TASKS_PER_NODE" + suffix);
  const Command nodes = nodes_in("SLURM_JOB_NODELIST" + suffix);
  auto node = nodes.begin();
  std::istringstream runs(tasks);
  for (std::string run; std::getline(runs, run, ',');) {
    const std::size_t bracket = run.find("(x");
    for (int left = bracket != std::string::npos ? std::atoi(run.c_str() + bracket + 2) : 1;
         left > 0; --left) {
      if (node == nodes.end()) {
        fail(ErrorClass::other,
             "scontrol lists too few hosts for SLURM_TASKS_PER_NODE={}; name them with -H", tasks);
      }
      Host host =
          parse_host_list(formatted("{}:{}", *node++, run.substr(0, bracket))).hosts.front();
      host.het_group = het_group;
      machine.add(host);
    }
  }
  return node == nodes.end();
}

}  // namespace

std::optional<Machine> slurm_allocation() {
  if (value_of("SLURM_TASKS_PER_NODE").empty() || value_of("SLURM_JOB_NODELIST").empty())
    return std::nullopt;
  const bool is_shell = is_in_a_shell_step();
  if (is_in_a_step() && !is_shell) return std::nullopt;
  Machine machine;
  // The variables may be those of another job, from which this one was submitted.
  if (const std::string leader = value_of("SLURM_JOB_ID_HET_GROUP_0");
      !leader.empty() && leader == value_of("SLURM_JOB_ID")) {
    for (int group = 0; group < std::atoi(value_of("SLURM_HET_SIZE").c_str()); ++group)
      add_nodes(machine, group);
  }
  if (machine.hosts.empty() && !add_nodes(machine, std::nullopt) && is_shell) return std::nullopt;
  if (machine.hosts.empty()) fail(ErrorClass::argument, "Slurm names no host");
  machine.arrange_by_names();
  return machine;
}

bool has_slurm_shell(const Host& host) {
  return host.name == value_of("SLURMD_NODENAME") && is_in_a_shell_step();
}

Command srun_daemon(const Host& host, const std::string& daemon_path) {
  Command rest{"--unbuffered", daemon_path, "--daemon"};
  if (host.het_group) rest.insert(rest.begin(), formatted("--het-group={}", *host.het_group));
  return srun_on({host.name}, rest);
}

Command variables_kept_from_srun() {
  Command entries;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    if (!std::string_view(*entry).starts_with("SLINGSHOT_")) entries.emplace_back(*entry);
  }
  return entries;
}

NetworkStep::NetworkStep(const Command& nodes)
    : srun_(srun_on(nodes, {"/bin/sh", "-c", network_step_script})) {
  const auto deadline = std::chrono::steady_clock::now() + longest_step_start;
  std::string heard;
  for (std::size_t left = nodes.size(); left > 0 && std::chrono::steady_clock::now() < deadline;) {
    Poll poll;
    poll.add(srun_.output);
    poll.wake_within(std::chrono::seconds(1));
    poll.wait();
    if (!poll.is_ready(srun_.output)) continue;
    std::array<char, 4096> chunk;
    const ssize_t bytes = read(srun_.output.get(), chunk.data(), chunk.size());
    if (bytes <= 0) return;
    heard.append(chunk.data(), bytes);
    for (std::size_t end = 0; (end = heard.find('\n')) != std::string::npos;
         heard.erase(0, end + 1)) {
      std::string node;
      std::string variable;
      std::istringstream(heard.substr(0, end)) >> node >> variable;
      if (variable.starts_with("SLINGSHOT_")) variables_[node].push_back(variable);
      if (variable.empty() && left > 0) --left;
    }
  }
}

NetworkStep::~NetworkStep() {
  srun_.input.close();
  srun_.await_exit(std::chrono::steady_clock::now() + longest_step_end);
}

}  // namespace pms
