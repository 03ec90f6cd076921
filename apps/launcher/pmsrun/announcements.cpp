#include "announcements.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>

#include "base/descriptor.hpp"
#include "base/error.hpp"
#include "files/output.hpp"
#include "ranks/environment.hpp"
#include "shown_choices.hpp"
#include "spec/words.hpp"
#include "streams/printer.hpp"

namespace pms {
namespace {

void print(int stream, Text text, Text what) {
  if (!write_all(stream, text)) fail_with_errno("write " + what);
}

std::string host_table(const Mapping& mapping) {
  std::string text = "slots  ranks  host\n";
  for (int number = 0; number < std::ssize(mapping.machine.hosts); ++number) {
    const Host& host = mapping.machine.hosts[number];
    text +=
        formatted("{:<7}{:<7}{}\n", host.slots, mapping.spec.ranks_on(number).size(), host.name);
  }
  return text;
}

}  // namespace

void announce(const Mapping& mapping, const Options& options) {
  const JobSpec& spec = mapping.spec;
  const BindingPolicy& policy = spec.policy;
  Words notices = options.notices;
  notices.insert(notices.end(), mapping.notices.begin(), mapping.notices.end());
  std::optional<Binding> binding;
  if (mapping.is_on_this_host &&
      (options.show_map || options.report_bindings || !policy.is_default())) {
    binding = spec.bind(spec.ranks.front().host,
                        Environment(spec.programs.front().exports).threads_per_rank());
  }
  if (binding && policy.binds && policy.cpus_per_rank > 1 &&
      spec.size() * policy.cpus_per_rank > std::ssize(policy.usable_cores().at(policy.cpu))) {
    notices.push_back(formatted("there are too few cores to give {} to each of {} ranks",
                                policy.cpus_per_rank, spec.size()));
  }
  if (options.report_bindings && !binding)
    notices.emplace_back("each host binds its own ranks, so only the hosts are reported");
  // The first of several copies speaks for all.
  if (options.quiet || options.copy != 0) notices.clear();
  for (Text notice : notices) write_all(STDERR_FILENO, formatted("pmsrun: {}\n", notice));

  if (options.show_hosts) print(STDOUT_FILENO, host_table(mapping), "the hosts");
  if (options.show_map) {
    print(STDOUT_FILENO, spec.table(options.grid, mapping.needs_daemons ? std::nullopt : binding),
          "the map");
  }
  if (options.show_choices) print(STDOUT_FILENO, shown_choices(mapping, options), "the choices");
  // Without a program, the map is all the output that there is.
  const bool has_program = !spec.programs.front().command.empty();
  if (options.report_bindings && (has_program || !options.show_map))
    print(has_program ? STDERR_FILENO : STDOUT_FILENO, spec.table(options.grid, binding),
          "the map");
}

void report_pid(const Options& options) {
  Text where = options.report_pid;
  if (where.empty() || options.is_a_copy) return;
  const std::string text = formatted("{}\n", getpid());
  if (where == "-" || where == "+")
    return print(where == "-" ? STDOUT_FILENO : STDERR_FILENO, text, "the process id");
  if (const auto stream = files::own_stream(where)) return print(*stream, text, "the process id");
  const Descriptor file(open(where.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0666));
  if (file.get() < 0) fail_with_errno("write " + where);
  empty_output_file(file.get(), where);
  print(file.get(), text, where);
  sign_output_file(file.get());
}

}  // namespace pms
