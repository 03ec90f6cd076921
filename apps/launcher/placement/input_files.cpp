#include "placement/input_files.hpp"

#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <set>
#include <string_view>

#include "base/error.hpp"
#include "cluster/text_file.hpp"
#include "files/output.hpp"
#include "spec/words.hpp"
#include "streams/printer.hpp"

namespace pms {
namespace {

// Those of "a", "--config=a", "-ca", "@a", "a,b" and "sh -c './app <a'".
Words file_names_in(std::string word) {
  Words names{word, word.substr(word.find('=') + 1)};
  const auto is_separator = [](char letter) {
    return std::string_view("=,:;@<>|&()'\"").find(letter) != std::string_view::npos;
  };
  std::ranges::replace_if(word, is_separator, ' ');
  for (Text part : words_in(word)) {
    names.push_back(part);
    if (part.size() > 2 && part[0] == '-' && part[1] != '-') names.push_back(part.substr(2));
  }
  return names;
}

bool holds_data(Text path) {
  std::error_code error;
  return std::filesystem::file_size(path, error) > 0 && !error;
}

// What each is to the job, by files::identity_of(). They need not exist.
std::map<std::string, std::string> input_files(const Options& options) {
  std::map<std::string, std::string> inputs;
  const auto add = [&inputs](Text path, Text role) {
    if (!path.empty()) inputs.emplace(files::identity_of(path), path + ", " + role);
  };
  Words host_files{options.hosts.file, options.default_hostfile, options.machine_file,
                   options.distribution.rankfile};
  for (const HostChoice& choice : options.program_hosts) host_files.push_back(choice.file);
  for (Text file : host_files) add(file, "which lists the hosts");
  for (Text file : text_files_read()) add(file, "which pmsrun reads");
  for (Text file : options.stage) add(file, "which is staged");
  for (Text file : options.preload.value_or(Words())) add(file, "which is staged");
  inputs.emplace(files::identity_of(STDIN_FILENO), "the job's standard input");
  for (const Program& program : options.programs) {
    for (Text word : program.command) {
      const Words names = file_names_in(word);
      for (Text name : std::set(names.begin(), names.end()))
        add(std::filesystem::path(program.folder) / name, "which the job's command names");
    }
  }
  inputs.erase("");
  return inputs;
}

}  // namespace

std::map<std::string, std::string> output_files(const JobSpec& spec, const Options& options) {
  std::map<std::string, std::string> writers;
  if (!options.is_a_copy && !is_one_of(options.report_pid, "- +") && !options.report_pid.empty())
    writers.emplace(options.report_pid, "--report-pid");
  for (const Stream stream : output_streams) {
    Text pattern = spec.supervision.format.files[output_number(stream)].pattern;
    if (pattern.empty()) continue;
    for (const PatternFields& fields : fields_of_ranks(spec, stream))
      writers.emplace(expand(pattern, fields), "the output file");
  }
  for (const Destination& report : destinations_of(options))
    writers.emplace(report.path(), "--report");
  return writers;
}

// A command has many words that are not names of files, so only a file with data counts as its
// input. But a report is written last, and the job may make such a file.
void check_output_files(const JobSpec& spec, const Options& options) {
  const auto writers = output_files(spec, options);
  if (writers.empty()) return;
  const auto inputs = input_files(options);
  for (const auto& [path, writer] : writers) {
    const auto input = inputs.find(files::identity_of(path));
    if (input != inputs.end() && (writer == "--report" || holds_data(path)))
      fail(ErrorClass::argument, "{} {} would overwrite {}", writer, path, input->second);
  }
  std::vector<Destination> earlier;
  for (const Destination& report : destinations_of(options)) {
    for (const Destination& other : earlier) report.check_apart_from(other);
    for (const auto& [path, writer] : writers) {
      if (writer != "--report") report.check_apart_from(path, "which is another output");
    }
    earlier.emplace_back(report).check_replaces_only_a_report();
  }
}

}  // namespace pms
