// A daemon's working folder, with the threads that take in staged files and send collected ones.
#pragma once

#include "cluster/stream_mux.hpp"
#include "cluster/tar.hpp"
#include "daemon_writes.hpp"
#include "head_link.hpp"
#include "placement/working_directory.hpp"

namespace pms {

struct DaemonFiles {
  void prepare(const JobSpec& spec, HeadLink& head, StreamMux& streams) {
    if (spec.ranks_on(head.host).empty()) return;
    if (spec.style.staged || spec.style.collects) require_libarchive();
    if (Text notice = directory.emplace(spec, head.host).notice(); !notice.empty())
      head.on_notice(formatted("{}: {}", spec.hosts[head.host], notice));
    if (!spec.style.staged) return;
    if (spec.spans_hosts()) writes.emplace(*directory, head);
    Pipe pipe = Pipe::open();
    streams.receive_into(head.host, Stream::staged, std::move(pipe.write_end));
    staging.emplace([this](int from) { directory->receive_staged(from); },
                    std::move(pipe.read_end));
  }

  void collect(const Words& patterns, int host, StreamMux& streams) {
    if (patterns.empty()) return;
    Pipe pipe = Pipe::open();
    streams.send_from(host, Stream::collected, std::move(pipe.read_end));
    collecting.emplace([this, patterns](int into) { directory->send_collected(patterns, into); },
                       std::move(pipe.write_end));
  }

  // Returns the folder if files remain there.
  std::string release(bool is_over) {
    collecting.reset();
    if (is_over) directory->finish();
    return directory->tidy();
  }

  std::optional<WorkingDirectory> directory;  // None on a host that only forwards.
  std::optional<DaemonWrites> writes;
  std::optional<ArchiveThread> staging, collecting;
};

}  // namespace pms
