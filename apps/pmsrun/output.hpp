// Merges what the ranks write into one of the launcher's streams, keeping lines whole.
//
// The start of a line that stays unfinished, such as a prompt, is shown too. Other ranks' lines
// then wait for its end; if that takes too long, a newline is put in and they go ahead.
#pragma once

#include <atomic>
#include <chrono>
#include <deque>
#include <string>
#include <thread>

#include "base/descriptor.hpp"

namespace pms {

class Output {
 public:
  // `marker` is a text to look out for, unless it is empty.
  Output(int stream, std::string marker);
  Output(const Output&) = delete;
  Output& operator=(const Output&) = delete;
  ~Output() { finish(); }

  // The end that a rank writes to. It can be a terminal if the stream is one. `tag` goes
  // in front of each line.
  Descriptor add_source(bool as_terminal, std::string tag = {});
  // Copies in a thread of its own, so that a slow reader never delays the ending of a job.
  void start();
  // Hangs up when every source has ended, or the stream has failed.
  int done_descriptor() const { return done_.read_end.get(); }
  // Has it copy what has been written so far, and stop. finish() also waits for that.
  void stop() { stop_.write_end.close(); }
  void finish();

  // These hold after finish(), or once it is done.
  int write_error() const { return write_error_; }
  bool saw_marker() const { return saw_marker_; }
  bool in_mid_line() const { return owner_ != nullptr; }

 private:
  using Clock = std::chrono::steady_clock;

  struct Source {
    Descriptor pipe;
    std::string tag;
    bool in_mid_line = false;
    std::string pending;
    Clock::time_point waiting_since;
  };

  void copy();
  // False if there was nothing to read.
  bool take_in(Source& source);
  void pass_on(Source& source, bool last_call);
  void write(std::string_view text);

  int stream_;
  std::string marker_;
  std::deque<Source> sources_;
  const Source* owner_ = nullptr;  // Whose line is unfinished on the stream.
  std::atomic<int> write_error_ = 0;
  std::atomic<bool> saw_marker_ = false;
  Pipe stop_ = Pipe::open();
  Pipe done_ = Pipe::open();
  std::thread thread_;
};

}  // namespace pms
