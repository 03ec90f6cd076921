// How the ranks' lines are labelled, and which files they go to.
//
// Labels and file names are patterns. These fields are Hydra's, and users may write them:
//   %r rank   %h host   %p the host's number   %g 0   %t seconds since the start   %% a per cent
//   sign
// The others serve Open MPI's formats:
//   %R rank, padded with zeros   %P process id   %d date and time   %s stdout or stderr
//   %j the job's number          %n its name     %c ".K" in copy K of several, or nothing
#pragma once

#include <array>
#include <chrono>
#include <optional>
#include <string>
#include <string_view>

#include "cluster/stream_mux.hpp"

namespace pms {

inline constexpr std::array output_streams{Stream::output, Stream::errors};
constexpr std::size_t output_number(Stream stream) { return stream == Stream::output ? 0 : 1; }

// Where a method takes `option`, that is the name to blame for a bad value.
struct OutputFormat {
  struct File {
    std::string pattern;   // Empty if there is none.
    bool is_copy = false;  // The launcher's own stream gets the text too.
  };

  void tag_with_rank() { tag = "[1,%r]"; }
  void write_xml_file(const std::string& name);
  // FOLDER[:nojobid,nocopy], as in Open MPI 4.
  void write_rank_folders(const std::string& option, const std::string& text);
  // The value of Open MPI 5's --output.
  void follow_directives(const std::string& list);
  void redirect(Stream stream, const std::string& option, const std::string& hydra_pattern);

  bool has_labels() const;
  bool has_files() const { return !files[0].pattern.empty() || !files[1].pattern.empty(); }
  bool is_plain() const { return !has_labels() && !has_files() && !xml; }
  // The pattern that starts each line. In XML it is the opening tag.
  std::string label(Stream stream) const;

  std::string tag;
  bool timestamps = false;
  bool as_open_mpi_5 = false;  // The time is in brackets, and a space follows the label.
  std::array<std::string, 2> prefixes;
  std::array<File, 2> files;
  bool xml = false;
  bool raw = false;  // Bytes pass at once, even if that breaks lines.
  bool merges_errors = false;
};

// These check a user's pattern, and return it as one of ours.
std::string from_hydra_pattern(const std::string& option, const std::string& text);
std::string from_mpiexec_prefix(const std::string& variable, const std::string& text);

struct PatternFields {
  int rank = 0;
  int ranks = 1;
  int process = 0;
  std::string host;
  int host_number = 0;
  Stream stream = Stream::output;
  std::optional<int> copy;
  std::chrono::steady_clock::time_point start;
};
std::string expand(std::string_view pattern, const PatternFields& fields);

std::string escaped_for_xml(std::string_view text);

}  // namespace pms
