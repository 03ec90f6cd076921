// A file that a group of ranks has open. Positions count the units of the view.
#pragma once

#include "collective/team.hpp"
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
  enum class Company : std::uint8_t { alone, together };

  // These are collective, and fail on all ranks or none.
  File(Communicator comm, const std::string& path, Mode mode);
  void close();
  void sync();
  void resize(std::int64_t bytes);
  void reserve(std::int64_t bytes);
  void set_view(std::int64_t start, const Datatype& unit, const Datatype& tile, bool external);
  void set_atomic(bool atomic);
  void seek_shared(std::int64_t position);
  // Where this rank's data goes if all ranks take their turns at the shared pointer in order.
  std::int64_t claim_in_order(const Data& data);

  // Returns the bytes that were moved, which are fewer only if a read meets the end of the file.
  std::size_t move(Access access, std::int64_t position, const Data& data, Company company);
  void check(Access access) const;
  void check_type(const Datatype& type) const;
  std::int64_t units_in(const Data& data) const;

  Team& team() { return team_; }
  const Storage& storage() const { return *storage_; }
  bool is_atomic() const { return atomic_; }
  std::int64_t unit_bytes() const { return unit_bytes_; }
  std::int64_t offset_of(std::int64_t position) const;
  std::int64_t end_position() const;
  SharedPointer& shared_pointer() { return *shared_pointer_; }

  std::int64_t pointer = 0;

 private:
  // Rank 0 does the work, once the others have come.
  void on_rank_0(const std::function<void()>& work);

  Team team_;
  Mode mode_;
  std::optional<Storage> storage_;
  std::optional<SharedPointer> shared_pointer_;
  View view_;
  std::int64_t unit_bytes_ = 1;
  bool external_ = false;
  bool atomic_ = false;
};

}  // namespace pms
