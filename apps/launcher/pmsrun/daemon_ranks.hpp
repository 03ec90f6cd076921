// The ranks that a daemon runs, with their streams joined to the head's.
#pragma once

#include "cluster/stream_mux.hpp"
#include "daemon_routes.hpp"

namespace pms {

class DaemonRanks {
 public:
  DaemonRanks(const JobSpec& spec, HeadLink& head) : spec_(spec), head_(head) {}

  void start(DaemonRoutes& routes, StreamMux& streams) {
    for (const Stream stream : output_streams) {
      if (stream == Stream::errors && spec_.supervision.streams.merged) break;
      Pipe pipe = Pipe::open();
      streams.send_from(head_.host, stream, std::move(pipe.read_end));
      outputs_.emplace_back(forwarders_.emplace_back(std::move(pipe.write_end)));
    }
    Pipe input = Pipe::open();
    streams.receive_into(head_.host, Stream::input, std::move(input.write_end));
    try {
      local.emplace(spec_, head_.host, routes.take_network());
      routes.update(local);
      local->start(outputs_, std::move(input.read_end));
    } catch (const StartFailure& failure) {
      head_.on_failure(failure.status,
                       formatted("{}: {}", spec_.hosts[head_.host], failure.what()));
    } catch (const std::exception& error) {
      head_.on_failure(1, formatted("{}: {}", spec_.hosts[head_.host], error.what()));
    }
    for (Output& output : outputs_) output.start();
    if (!local) head_.tell(Topic::idle);
  }

  void watch(Poll& poll) {
    if (local) local->watch(poll);
    for (std::size_t number = 0; number < outputs_.size(); ++number) {
      if (forwarders_[number].is_open()) poll.add(outputs_[number].done_descriptor());
    }
  }

  void advance(const Poll& poll) {
    if (local) local->advance(poll, head_);
    if (local && !local->is_running() && !std::exchange(told_idle_, true)) {
      for (const RankRecord& record : local->records()) head_.tell(Topic::record, record);
      head_.tell(Topic::idle);
    }
    for (std::size_t number = 0; number < outputs_.size(); ++number) {
      if (!forwarders_[number].is_open() || !poll.is_ready(outputs_[number].done_descriptor()))
        continue;
      outputs_[number].finish();
      if (succeeded_ && outputs_[number].leave_reader_behind()) head_.on_notice(late_output_notice);
      forwarders_[number].close();
    }
  }

  void finish(bool succeeded) {
    succeeded_ = succeeded;
    if (local) local->finish(head_, succeeded);
    local.reset();
    for (Output& output : outputs_) output.stop();
  }

  std::optional<LocalRanks> local;  // From start() to finish().

 private:
  const JobSpec& spec_;
  HeadLink& head_;
  bool told_idle_ = false;
  bool succeeded_ = false;
  std::deque<Forwarder> forwarders_;
  std::deque<Output> outputs_;
};

}  // namespace pms
