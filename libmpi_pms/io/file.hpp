// A file that a group of ranks has open. Positions count the units of the view.
#pragma once

#include <deque>
#include <functional>

#include "collective/team.hpp"
#include "io/outcome.hpp"
#include "io/shared_pointer.hpp"

namespace pms {

class File {
 public:
  struct Mode {
    bool reads = false, writes = false;
    bool creates = false, must_be_new = false, appends = false, temporary = false;
  };
  struct Data {
    void* address;
    std::size_t count;
    const Datatype& type;
  };
  // A view, with what goes with it.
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
    Data data;
    Buffer buffer;
    bool direct;
    std::int64_t bytes;
    std::vector<Extent> extents;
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
  void set_atomic(bool atomic) { atomic_ = atomic; }
  // Takes turns at the shared pointer in the order of the ranks.
  std::size_t move_in_order(Access access, const Data& data);
  std::size_t move_together(Transfer& transfer);
  // Waits for no other rank.
  std::shared_ptr<const Agreement> start_agreement(const Outcome& own);

  // A move returns its bytes, which are fewer only if a read meets the end of the file.
  std::size_t move_alone(Transfer& transfer);
  Transfer prepare(Access access, std::int64_t position, const Data& data) const;
  void check(Access access) const;
  void check_type(const Datatype& type) const;
  // Throws if the data does not suit the view.
  std::int64_t units_in(const Data& data) const;

  Team& team() { return team_; }
  const Storage& storage() const { return *storage_; }
  bool is_atomic() const { return atomic_; }
  std::int64_t unit_bytes() const { return format_.unit_bytes; }
  std::int64_t offset_of(std::int64_t position) const;
  std::int64_t end_position() const;
  SharedPointer& shared_pointer() { return *shared_pointer_; }

  std::int64_t pointer = 0;

 private:
  void open(const std::string& path, int more_flags);
  void on_rank_0(const std::function<void()>& work);
  std::size_t finish(Transfer& transfer) const;

  Team team_;
  Mode mode_;
  std::optional<Storage> storage_;
  std::optional<SharedPointer> shared_pointer_;
  std::deque<std::shared_ptr<Agreement>> agreements_;  // Those that may not be done.
  Format format_;
  bool atomic_ = false;
};

}  // namespace pms
