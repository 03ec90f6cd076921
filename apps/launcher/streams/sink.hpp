// A file, pipe or terminal that output is written to, by any thread.
#pragma once

#include <atomic>
#include <chrono>
#include <mutex>
#include <string>

#include "base/descriptor.hpp"

namespace pms {

class Sink {
 public:
  using Clock = std::chrono::steady_clock;

  // What one stream of one rank has for a sink.
  struct Feed {
    Sink* sink = nullptr;
    int rank = 0;
    std::string pending;
    Clock::time_point waiting_since;
  };

  static constexpr std::chrono::seconds longest_stall{2};

  Sink(Descriptor file, std::string name);

  // Writes what is due of a feed, keeping lines whole. The start of a line that stays unfinished,
  // such as a prompt, is shown too. Other ranks' lines then wait for its end; if that takes too
  // long, a newline is put in and they go ahead.
  void pass_on(Feed& feed);
  // The same for a feed that will get no more. With `at_once` it waits for no other.
  void close(Feed& feed, bool at_once);
  void write(std::string_view bytes);
  // The same, but starts a new line first if one is unfinished.
  void write_lines(std::string_view lines);

  // From that time on the job is ending, and a reader that takes nothing for longest_stall gets no
  // more: ETIMEDOUT.
  void limit_stalls_from(Clock::time_point time);
  bool job_is_ending() const { return Clock::now() >= stalls_limited_from_.load(); }
  // The errno that has ended the writing, or 0.
  int error() const { return error_; }
  const std::string& name() const { return name_; }
  int descriptor() const { return file_.get(); }
  // Whether it can stay open after the launcher has ended, without keeping a reader waiting.
  bool may_outlast_job() const { return may_outlast_job_; }
  // Drops all further output.
  void discard() { file_.close(); }

 private:
  void write_due(Feed& feed, bool has_ended, bool at_once);
  void put(std::string_view bytes);
  bool await_room();

  Descriptor file_;
  std::string name_;
  bool may_block_ = false;
  bool may_outlast_job_ = false;
  std::atomic<int> error_ = 0;
  std::atomic<Clock::time_point> stalls_limited_from_ = Clock::time_point::max();

  std::mutex mutex_;             // Guards the writing and these two.
  const Feed* owner_ = nullptr;  // Whose line is unfinished.
  bool owner_has_ended_ = false;
};

}  // namespace pms
