#include "cluster/agent.hpp"

#include <sys/auxv.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <sstream>

#include "base/error.hpp"

namespace pms {
namespace {

std::string for_the_shell(const std::string& word) {
  std::string quoted = "'";
  for (const char letter : word) quoted += letter == '\'' ? "'\\''" : std::string(1, letter);
  return quoted + "'";
}

}  // namespace

// Without /proc there is only the name by which the program was started, which may be relative.
std::string own_prefix() {
  static const std::string prefix = [] {
    std::error_code without_proc;
    std::filesystem::path program = std::filesystem::read_symlink("/proc/self/exe", without_proc);
    if (without_proc)
      program = std::filesystem::canonical(reinterpret_cast<const char*>(getauxval(AT_EXECFN)));
    return program.parent_path().parent_path();
  }();
  return prefix;
}

std::vector<std::string> local_daemon() { return {own_prefix() + "/bin/pmsrun", "--daemon"}; }

// All that the remote shell sees is the daemon's path. The job itself goes through the channel.
std::vector<std::string> Agent::command(const Host& host, const std::string& address) const {
  if (stays_here) return local_daemon();
  std::vector<std::string> command;
  std::istringstream given((words.empty() ? "ssh" : words) + " " + arguments);
  for (std::string word; given >> word;) command.push_back(word);
  if (command.empty()) fail(ErrorClass::argument, "the launch agent is empty");
  if (std::filesystem::path(command.front()).filename() == "ssh") {
    if (std::ranges::count(command, "-X") + std::ranges::count(command, "-Y") == 0)
      command.emplace_back("-x");
    // The daemons beat, and ssh must outlast a cut.
    command.insert(command.end(),
                   {"-T", "-oBatchMode=yes", "-oConnectTimeout=8", "-oServerAliveInterval=0"});
    // Over a cable it is still the same host, with the same key.
    if (address != host.address) command.push_back("-oHostKeyAlias=" + host.address);
  }
  if (host.port != 0) command.insert(command.end(), {"-p", std::to_string(host.port)});
  command.push_back(host.login(address));
  command.push_back(for_the_shell(daemon_path()) + " --daemon");
  return command;
}

std::string Agent::daemon_path() const {
  return (prefix.empty() ? own_prefix() : prefix) + "/bin/pmsrun";
}

bool Agent::tries_srun(const Host& host) const {
  return std::getenv("SLURM_JOB_ID") != nullptr && words.empty() && arguments.empty() &&
         !stays_here && host.user.empty() && host.port == 0;
}

}  // namespace pms
