#include "io/file.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <filesystem>
#include <numeric>

#include "base/error.hpp"
#include "collective/distribution.hpp"
#include "datatype/external.hpp"
#include "io/two_phase.hpp"

namespace pms {
namespace {

void require_same_size(const Datatype& type) {
  if (external_size(type) == type.size()) return;
  fail(ErrorClass::representation,
       "in external32 files, types that change their size, such as MPI_LONG, are not supported");
}

// Returns how many bytes are left.
std::int64_t cut_off_at(std::vector<Extent>& extents, std::int64_t end) {
  std::int64_t bytes = 0;
  for (auto extent = extents.begin(); extent != extents.end(); ++extent) {
    bytes += std::clamp<std::int64_t>(end - extent->offset, 0, extent->bytes);
    if (extent->end() <= end) continue;
    extent->bytes = end - extent->offset;
    extents.erase(extent + (extent->bytes > 0 ? 1 : 0), extents.end());
    break;
  }
  return bytes;
}

}  // namespace

File::File(Communicator comm, const std::string& path, Mode mode)
    : team_(std::move(comm)), mode_(mode), view_(0, *Datatype::basic(1, 1)) {
  // The program may change its folder before it closes the file.
  const std::string whole = path.empty() ? path : std::filesystem::absolute(path).string();
  const int flags = !mode.writes ? O_RDONLY : mode.reads ? O_RDWR : O_WRONLY;
  struct {
    std::uint64_t token;
    std::int64_t end;
  } facts{Secret::random().key[0], 0};
  on_rank_0([&] {
    storage_.emplace(whole, flags | (mode.creates ? O_CREAT | (mode.must_be_new ? O_EXCL : 0) : 0));
    if (mode.appends) facts.end = storage_->size();
  });
  all_or_none(team_, [&] {
    if (!storage_) storage_.emplace(whole, flags);
  });
  broadcast(team_, {&facts, sizeof facts}, 0);
  shared_pointer_.emplace(whole, facts.token, pointer = facts.end);
}

void File::on_rank_0(const std::function<void()>& work) {
  barrier(team_);
  all_or_none(team_, [&] {
    if (team_.rank() == 0) work();
  });
}

// Some file systems tell of a full disk only when the file is synced or closed.
void File::close() {
  std::optional<Error> failure;
  try {
    all_or_none(team_, [this] {
      if (mode_.writes && !mode_.temporary) storage_->sync();
      storage_->close();
    });
  } catch (const Error& error) {
    failure = error;
  }
  on_rank_0([this] {
    shared_pointer_->remove();
    if (mode_.temporary && unlink(storage_->path().c_str()) != 0)
      fail_on_file("delete", storage_->path());
  });
  if (failure) throw Error(*failure);
}

void File::sync() {
  all_or_none(team_, [this] { storage_->sync(); });
}

void File::resize(std::int64_t bytes) {
  check(Access::write);
  on_rank_0([&] { storage_->resize(bytes); });
}

void File::reserve(std::int64_t bytes) {
  check(Access::write);
  on_rank_0([&] { storage_->reserve(bytes); });
}

void File::set_view(std::int64_t start, const Datatype& unit, const Datatype& tile, bool external) {
  std::optional<View> view;
  all_or_none(team_, [&] {
    if (start < 0) fail(ErrorClass::argument, "the displacement {} is negative", start);
    if (unit.size() == 0 || tile.size() % unit.size() != 0) {
      fail(ErrorClass::type, "a file type of {} bytes is not made of units of {}", tile.size(),
           unit.size());
    }
    if (external) require_same_size(tile);
    view.emplace(start, tile);
  });
  view_ = std::move(*view);
  unit_bytes_ = static_cast<std::int64_t>(unit.size());
  external_ = external;
  seek_shared(pointer = 0);
}

void File::set_atomic(bool atomic) {
  barrier(team_);
  atomic_ = atomic;
}

void File::seek_shared(std::int64_t position) {
  on_rank_0([&] { shared_pointer_->set(position); });
}

std::int64_t File::claim_in_order(const Data& data) {
  const std::vector<std::int64_t> units = from_every_rank(team_, units_in(data));
  std::int64_t start = 0;
  on_rank_0([&] { start = shared_pointer_->advance(std::reduce(units.begin(), units.end())); });
  broadcast(team_, {&start, sizeof start}, 0);
  return std::reduce(units.begin(), units.begin() + team_.rank(), start);
}

void File::check(Access access) const {
  if (access == Access::write && !mode_.writes)
    fail(ErrorClass::read_only, "{} is open for reading only", storage_->path());
  if (access == Access::read && !mode_.reads)
    fail(ErrorClass::access, "{} is open for writing only", storage_->path());
}

void File::check_type(const Datatype& type) const {
  if (external_) require_same_size(type);
}

std::int64_t File::units_in(const Data& data) const {
  const auto bytes = static_cast<std::int64_t>(data.count * data.type.size());
  if (bytes % unit_bytes_ != 0)
    fail(ErrorClass::type, "{} bytes are not whole units of the view, which have {}", bytes,
         unit_bytes_);
  return bytes / unit_bytes_;
}

std::int64_t File::offset_of(std::int64_t position) const {
  return view_.offset_of(checked_product(position, unit_bytes_));
}

std::int64_t File::end_position() const {
  return (view_.position_at(storage_->size()) + unit_bytes_ - 1) / unit_bytes_;
}

std::size_t File::move(Access access, std::int64_t position, const Data& data, Company company) {
  const Buffer buffer(data.address, data.count, data.type);
  std::int64_t bytes = units_in(data) * unit_bytes_;
  check_type(data.type);
  std::vector<Extent> extents = view_.extents(checked_product(position, unit_bytes_), bytes);
  std::optional<Storage::Lock> lock;
  if (atomic_ && bytes != 0) lock.emplace(*storage_, access, Extent{extents.front().offset, 0});
  if (access == Access::read) bytes = cut_off_at(extents, storage_->size());

  const bool direct = buffer.is_dense() && !external_;
  std::vector<std::byte> packed(direct ? 0 : buffer.bytes());
  std::vector<std::byte> converted(external_ ? buffer.bytes() : 0);
  if (access == Access::write) buffer.pack(0, packed);
  if (access == Access::write && external_)
    to_external(data.type, data.count, packed.data(), converted.data());
  std::byte* stored = direct ? buffer.start() : (external_ ? converted : packed).data();
  if (company == Company::together && !atomic_) {
    move_together(team_, *storage_, access, extents, stored);
  } else {
    storage_->move(access, extents, stored);
  }
  if (access == Access::read && external_)
    from_external(data.type, data.count, converted.data(), packed.data());
  if (access == Access::read && !direct) buffer.unpack(0, std::span(packed).first(bytes));
  return bytes;
}

}  // namespace pms
