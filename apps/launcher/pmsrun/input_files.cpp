#include "pmsrun/input_files.hpp"

#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <set>
#include <string_view>

#include "base/error.hpp"
#include "cluster/text_file.hpp"
#include "files/output.hpp"
#include "pmsrun/printer.hpp"
#include "pmsrun/words.hpp"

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

}  // namespace

InputFiles::InputFiles(const Options& options) {
  Words host_files{options.hosts.file, options.default_hostfile, options.machine_file,
                   options.distribution.rankfile};
  for (const HostChoice& choice : options.program_hosts) host_files.push_back(choice.file);
  for (Text file : host_files) add(file, "which lists the hosts");
  for (Text file : text_files_read()) add(file, "which pmsrun reads");
  for (Text file : options.stage) add(file, "which is staged");
  for (Text file : options.preload.value_or(Words())) add(file, "which is staged");
  descriptions_.emplace(files::identity_of(STDIN_FILENO), "the job's standard input");
  for (const Program& program : options.programs) {
    for (Text word : program.command) {
      const Words names = file_names_in(word);
      for (Text name : std::set(names.begin(), names.end()))
        add(std::filesystem::path(program.folder) / name, "which the job's command names");
    }
  }
}

void InputFiles::add(const std::string& path, const std::string& role) {
  if (!path.empty()) descriptions_.emplace(files::identity_of(path), path + ", " + role);
}

void InputFiles::check_spared(const std::string& path, const std::string& writer) const {
  const auto found = descriptions_.find(files::identity_of(path));
  if (found == descriptions_.end() || found->first.empty()) return;
  fail(ErrorClass::argument, "{} {} would overwrite {}", writer, path, found->second);
}

// A command has many words that are not names of files, so only a file with data counts as its
// input.
void check_output_files(const JobSpec& spec, const Options& options) {
  std::map<std::string, std::string> writers;
  if (!options.is_a_copy && !is_one_of(options.report_pid, "- +") && !options.report_pid.empty())
    writers.emplace(options.report_pid, "--report-pid");
  for (const Stream stream : output_streams) {
    Text pattern = spec.supervision.format.files[output_number(stream)].pattern;
    if (pattern.empty()) continue;
    for (const PatternFields& fields : fields_of_ranks(spec, stream))
      writers.emplace(expand(pattern, fields), "the output file");
  }
  if (writers.empty()) return;
  const InputFiles inputs(options);
  for (const auto& [path, writer] : writers) {
    if (holds_data(path)) inputs.check_spared(path, writer);
    for (const Destination& report : options.reports)
      report.check_apart_from(path, "which is another output");
  }
}

}  // namespace pms
