// A file that a group of ranks has open. Positions count the bytes that the view shows.
#pragma once

#include <deque>
#include <functional>

#include "collective/team_memory.hpp"
#include "io/file_server.hpp"
#include "io/outcome.hpp"

namespace pms {

class File {
 public:
  struct Mode {
    bool reads = false, writes = false;
    bool creates = false, must_be_new = false, appends = false, temporary = false;
  };
  // A view, with what goes with it. Its types are as they lie in the file.
  struct Format {
    Format(std::int64_t start, const Datatype& unit, const Datatype& tile, bool is_external);

    View view;
    std::int64_t unit_bytes;
    bool external;
  };
  // An access that has passed its checks, and has not touched the file yet.
  struct Transfer {
    std::byte* stored() {
      return direct ? buffer.start() : (converted.empty() ? packed : converted).data();
    }

    Access access;
    Buffer buffer;
    bool direct;
    std::int64_t bytes;  // In the file.
    std::vector<Extent> extents;
    bool fits = true;              // No number has lost digits to external32.
    std::size_t memory_bytes = 0;  // That have been moved.
    std::vector<std::byte> packed, converted;
  };

  // The outcome of a nonblocking collective, which holds for all ranks once the schedule is done.
  struct Agreement {
    Outcome outcome;
    std::shared_ptr<Schedule> schedule;
  };

  // These are collective, and fail on all ranks or none. The ranks have agreed on their arguments.
  File(Communicator comm, const std::string& path, Mode mode);
  void close();
  void sync();
  void resize(std::int64_t bytes);
  void reserve(std::int64_t bytes);
  void set_view(Format format);
  void set_atomic(bool atomic);
  // Takes turns at the shared pointer in the order of the ranks.
  Transfer move_in_order(Access access, const Buffer& data);
  void move_together(Transfer& transfer);
  // Waits for no other rank.
  std::shared_ptr<const Agreement> start_agreement(const Outcome& own);

  // Until the next set_view(), nothing is read or written. Programs ignore the errors of files,
  // and would go on at the wrong place.
  void drop_view() { has_view_ = false; }
  // Fewer bytes are moved only if a read meets the end of the file.
  void move_alone(Transfer& transfer);
  Transfer prepare(Access access, std::int64_t position, const Buffer& data);
  void check(Access access) const;
  // How many bytes the data takes in the view. Throws if there is no view.
  std::int64_t bytes_in(const Buffer& data);

  Team& team() { return team_; }
  bool is_atomic() const { return atomic_; }
  bool is_external() const { return format_.external; }
  std::int64_t unit_bytes() const { return format_.unit_bytes; }
  std::int64_t offset_of(std::int64_t position) const { return format_.view.offset_of(position); }
  // Every read asks for it, so a stale copy ends the job here.
  std::int64_t size();
  std::int64_t end_position() { return format_.view.position_at(size()); }

  // The pointer that all ranks share is the sum of two parts: an origin, which only collective
  // calls move and which every rank therefore knows, and a counter of the steps that ranks have
  // taken on their own. Nothing is written for it to any file system.
  //
  // Returns where it was.
  std::int64_t advance_shared(std::int64_t steps);
  // Collective. Returns where it is once all ranks have come, without asking the counter.
  std::int64_t settle_shared() { return origin_ - least<1>(team_, {-raised_to_})[0]; }
  // All ranks make the same move.
  void shift_shared(std::int64_t steps) { origin_ += steps; }

  std::int64_t pointer = 0;

 private:
  // What this rank's name for the file leads to.
  enum class Reach : std::uint8_t {
    same_file,   // That of rank 0.
    equal_copy,  // The rank only reads it, until a sync asks for what others have written.
    other_file,  // Under another name, or a device. The rank uses it on its own.
    copy,        // Or nothing. Rank 0 reads and writes for this rank.
  };
  struct Opening;

  void open(int more_flags);
  Reach open_like(const Opening& first, const Opening& own);
  void on_rank_0(const std::function<void()>& work);
  void close_storage();
  bool finds_stale();
  void announce_write();
  bool is_separate() const { return team_.size() < team_.messenger().job().size(); }
  FileServer& server();
  bool is_forwarded() const { return reach_ == Reach::copy; }
  // On a network, what looks like a copy may be an older file that a cached name still leads to.
  bool has_local_copy() const { return is_forwarded() && storage_ && storage_->status().is_local; }
  bool is_remote() const { return is_forwarded() || storage_->is_uncached(); }
  void move(Access access, std::span<const Extent> extents, std::byte* data);
  void finish(Transfer& transfer) const;

  Team team_;
  Mode mode_;
  std::string path_;
  std::optional<Storage> storage_;
  Reach reach_ = Reach::same_file;
  // Of all the ranks.
  bool some_have_copies_ = false, some_have_other_files_ = false, locks_are_shared_ = false;
  bool is_stale_ = false;  // Another host has written its own copy.
  std::uint64_t hash_at_opening_ = 0;
  std::optional<FileServer> server_;
  // Of the shared pointer. If the ranks have no memory in common, the server has the counter.
  std::optional<SharedMemory> counter_;
  std::int64_t origin_ = 0;
  std::int64_t raised_to_ = 0;                         // The counter, after this rank's last steps.
  std::deque<std::shared_ptr<Agreement>> agreements_;  // Those that may not be done.
  Format format_;
  bool has_view_ = true, has_missed_view_ = false, has_written_ = false;
  bool atomic_ = false;
};

}  // namespace pms
