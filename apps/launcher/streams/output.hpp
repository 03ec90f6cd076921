// Reads what the ranks write to one of their streams, in a thread of its own, so that a slow reader
// never delays the ending of a job.
#pragma once

#include <sys/ioctl.h>
#include <sys/types.h>

#include <deque>
#include <mutex>
#include <optional>
#include <string>
#include <thread>
#include <vector>

#include "job/process_table.hpp"
#include "streams/sink.hpp"

namespace pms {

struct Writer {
  WorldRank rank{};
  pid_t process = 0;
};

// Gets what an Output has read.
class OutputHandler {
 public:
  virtual ~OutputHandler() = default;
  // No bytes mean that the writer's stream has ended.
  virtual void take(Writer writer, std::string_view bytes) = 0;
  // Passes on what has become due. True if it still holds something back.
  virtual bool advance() { return false; }
  virtual void flush() {}
  virtual bool has_failed() const = 0;
  virtual std::vector<Sink*> sinks() = 0;
};

// On a daemon: sends the pieces to the head, each with its writer.
class Forwarder final : public OutputHandler {
 public:
  explicit Forwarder(Descriptor to_head) : sink_(std::move(to_head), "the way to the head") {}

  void take(Writer writer, std::string_view bytes) override;
  bool has_failed() const override { return sink_.error() != 0; }
  std::vector<Sink*> sinks() override { return {&sink_}; }
  bool is_open() const { return sink_.descriptor() >= 0; }
  void close() { sink_.discard(); }

 private:
  Sink sink_;
};

inline constexpr const char* late_output_notice =
    "a process that the job has left running still holds its output; what it prints from now on is "
    "discarded, so give it a file of its own";

class Output {
 public:
  explicit Output(OutputHandler& handler) : handler_(handler) {}
  Output(const Output&) = delete;
  Output& operator=(const Output&) = delete;
  ~Output() { finish(); }

  // `source` is the read end of a pipe or terminal.
  void add_rank(Descriptor source, Writer writer);
  // Returns the end into which to copy what a Forwarder has sent.
  Descriptor add_host();
  void start();
  void resize_terminals(const winsize& window);
  // Hangs up when every source has ended, or after stop().
  int done_descriptor() const { return done_.read_end.get(); }
  // Has it copy what has been written so far, and stop. finish() also waits for that.
  void stop() { stop_.write_end.close(); }
  void finish();

  // After finish(). A process that a rank has left running may still hold the stream, and would die
  // of its next write if nobody read. So a process of ours stays until they have all closed it, and
  // goes on writing to the sinks that may outlast the job. True if that leaves a sink out.
  bool leave_reader_behind();

 private:
  struct Source {
    Descriptor descriptor;
    std::optional<Writer> writer;  // None for a host.
    bool is_terminal = false;
    std::string unparsed;
  };

  void copy(int stop);
  // False if there was nothing to read.
  bool take_in(Source& source);
  void unpack(Source& host, std::string_view bytes);
  void refuse(Source& source);
  void close(Source& source);

  OutputHandler& handler_;
  std::deque<Source> sources_;
  std::mutex closing_;  // Keeps the sources open while another thread resizes them.
  bool refusing_ = false;
  Pipe stop_ = Pipe::open();
  Pipe done_ = Pipe::open();
  std::thread thread_;
};

}  // namespace pms
