// Puts the ranks' output where the user wants it, with its labels, and the launcher's own messages.
#pragma once

#include <sys/types.h>

#include <map>
#include <set>

#include "spec/job_spec.hpp"
#include "streams/output.hpp"

namespace pms {

std::string name_of_host(const JobSpec& spec, int host);
// By rank, as they are before the job starts.
std::vector<PatternFields> fields_of_ranks(const JobSpec& spec, Stream stream);

// Empties a file for output. Unless it is earlier output that nobody has changed, it is backed up
// first, with a notice.
void empty_output_file(int file, const std::string& name);
// Once it has been written.
void sign_output_file(int file);

// The launcher's standard streams and the output files. One file has one sink, whatever its names.
class Sinks {
 public:
  Sinks();
  Sinks(const Sinks&) = delete;
  Sinks& operator=(const Sinks&) = delete;
  ~Sinks();

  Sink& standard(Stream stream) const { return *standard_[output_number(stream)]; }
  // Makes its folders. A file that has data may be an input that no option shows, so it stays as it
  // is, and the output goes to a draft.
  Sink& open_file(const std::string& name);
  // Once the job has ended. A draft that cannot take its file's place stays.
  void commit_drafts();
  void limit_stalls_from(Sink::Clock::time_point time);
  // One whose writing has failed, unless only because its reader has left. Null if there is none.
  const Sink* failed() const;

  // Prints "pmsrun: " and the text on standard error, without waiting for that.
  void notify(const std::string& text);
  void await_notices();

 private:
  struct Draft {
    std::string name, target, path;  // As given, without symbolic links, and the draft's own.
  };

  // Puts a draft in the descriptor's place, if the file has data and its folder allows that.
  bool write_to_draft(int file, const std::string& name);
  // The sink of this file, and whether it is new.
  std::pair<Sink*, bool> add(Descriptor file, const std::string& name);

  std::map<std::pair<dev_t, ino_t>, Sink> by_file_;
  std::array<Sink*, 2> standard_{};
  std::vector<Draft> drafts_;
  std::thread last_notice_;
};

// For one of the two streams of all ranks.
class Printer final : public OutputHandler {
 public:
  Printer(const JobSpec& spec, Stream stream, Sinks& sinks);

  void take(Writer writer, std::string_view bytes) override;
  bool advance() override;
  void flush() override;
  bool has_failed() const override;
  std::vector<Sink*> sinks() override { return {sinks_.begin(), sinks_.end()}; }

  // Whether a rank has printed open_mpi_marker.
  bool saw_marker() const { return saw_marker_; }

 private:
  struct Rank {
    PatternFields fields;
    std::vector<Sink::Feed> feeds;
    bool in_mid_line = false;
    bool has_ended = false;
    std::string unfinished_xml;
  };

  std::string labelled(Rank& rank, std::string_view bytes) const;
  std::string as_xml(Rank& rank, std::string_view bytes) const;
  // True if nothing is left pending.
  static bool pass_on(Rank& rank);

  const OutputFormat& format_;
  std::string label_;
  Sink* standard_ = nullptr;  // Unless files take its place.
  std::set<Sink*> sinks_;
  std::vector<Rank> ranks_;
  std::set<Rank*> holding_back_;
  std::atomic<bool> saw_marker_ = false;
};

}  // namespace pms
