#include "io/file.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <numeric>

#include "base/error.hpp"
#include "collective/distribution.hpp"
#include "datatype/external.hpp"
#include "io/outcome.hpp"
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

int flags_for(File::Mode mode) { return !mode.writes ? O_RDONLY : mode.reads ? O_RDWR : O_WRONLY; }

}  // namespace

File::Format::Format(std::int64_t start, const Datatype& unit, const Datatype& tile,
                     bool is_external)
    : view(start, tile), unit_bytes(static_cast<std::int64_t>(unit.size())), external(is_external) {
  if (unit.size() == 0 || tile.size() % unit.size() != 0) {
    fail(ErrorClass::type, "a file type of {} bytes is not made of units of {}", tile.size(),
         unit.size());
  }
  if (external) require_same_size(tile);
}

File::File(Communicator comm, const std::string& path, Mode mode)
    : team_(std::move(comm)),
      mode_(mode),
      format_(0, *Datatype::basic(1, 1), *Datatype::basic(1, 1), false) {
  struct {
    std::uint64_t token, name, inode;
    std::int64_t end;
  } first{};
  const std::uint64_t name = std::hash<std::string>()(path);
  on_rank_0([&] {
    open(path, mode.creates ? O_CREAT | (mode.must_be_new ? O_EXCL : 0) : 0);
    first = {std::bit_cast<std::array<std::uint64_t, 2>>(random_nonce()).front(), name,
             storage_->inode(), mode.appends ? storage_->size() : 0};
  });
  broadcast(team_, {&first, sizeof first}, 0);
  try {
    all_or_none(team_, [&] {
      if (!storage_) open(path, 0);
      // Under one name, each host may have a copy of its own.
      if (name != first.name && storage_->inode() != first.inode)
        fail(ErrorClass::not_same, "{} is not the file that the first rank names", path);
    });
  } catch (const Error&) {
    // The next try must not find the file in its way.
    on_rank_0([&] {
      if (mode.creates && mode.must_be_new) unlink(storage_->path().c_str());
    });
    throw;
  }
  shared_pointer_.emplace(team_, *storage_, first.token, pointer = first.end);
}

// The program may change its folder before it closes the file.
void File::open(const std::string& path, int more_flags) {
  storage_.emplace(path.empty() ? path : std::filesystem::absolute(path).string(),
                   flags_for(mode_) | more_flags, !mode_.temporary);
}

void File::on_rank_0(const std::function<void()>& work) {
  all_or_none(team_, [&] {
    if (team_.rank() == 0) work();
  });
}

// Some file systems tell of a full disk only when the file is synced or closed.
void File::close() {
  for (const auto& agreement : agreements_)
    team_.messenger().wait_until([&] { return agreement->schedule->done; });
  shared_pointer_->close();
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
    if (mode_.temporary && unlink(storage_->path().c_str()) != 0)
      fail_on_file("delete", storage_->path());
  });
  if (failure) throw Error(*failure);
}

void File::sync() {
  all_or_none(team_, [this] { storage_->sync(); });
}

void File::resize(std::int64_t bytes) {
  on_rank_0([&] { storage_->resize(bytes); });
}

void File::reserve(std::int64_t bytes) {
  on_rank_0([&] { storage_->reserve(bytes); });
}

void File::set_view(Format format) {
  format_ = std::move(format);
  pointer = 0;
  shared_pointer_->move_together(-shared_pointer_->settle());
}

void File::check(Access access) const {
  if (access == Access::write && !mode_.writes)
    fail(ErrorClass::read_only, "{} is open for reading only", storage_->path());
  if (access == Access::read && !mode_.reads)
    fail(ErrorClass::access, "{} is open for writing only", storage_->path());
}

void File::check_type(const Datatype& type) const {
  if (format_.external) require_same_size(type);
}

std::int64_t File::units_in(const Data& data) const {
  check_type(data.type);
  const std::int64_t bytes = checked_product(static_cast<std::int64_t>(data.count),
                                             static_cast<std::int64_t>(data.type.size()));
  if (bytes % unit_bytes() != 0)
    fail(ErrorClass::type, "{} bytes are not whole units of the view, which have {}", bytes,
         unit_bytes());
  if (bytes != 0 && format_.view.is_empty())
    fail(ErrorClass::type, "the file's view is empty, so it has no room for {} bytes", bytes);
  return bytes / unit_bytes();
}

std::int64_t File::offset_of(std::int64_t position) const {
  return format_.view.offset_of(checked_product(position, unit_bytes()));
}

std::int64_t File::end_position() const {
  return (format_.view.position_at(storage_->size()) + unit_bytes() - 1) / unit_bytes();
}

File::Transfer File::prepare(Access access, std::int64_t position, const Data& data) const {
  const Buffer buffer(data.address, data.count, data.type);
  const std::int64_t bytes = units_in(data) * unit_bytes();
  Transfer transfer{access, data,
                    buffer, buffer.is_dense() && !format_.external,
                    bytes,  format_.view.extents(checked_product(position, unit_bytes()), bytes)};
  // An atomic read measures the file under its lock.
  if (access == Access::read && !atomic_)
    transfer.bytes = cut_off_at(transfer.extents, storage_->size());
  if (transfer.direct) return transfer;
  transfer.packed.resize(bytes);
  if (format_.external) transfer.converted.resize(bytes);
  if (access == Access::read) return transfer;
  buffer.pack(0, transfer.packed);
  if (format_.external)
    to_external(data.type, data.count, transfer.packed.data(), transfer.converted.data());
  return transfer;
}

std::size_t File::finish(Transfer& transfer) const {
  if (transfer.access == Access::write || transfer.direct) return transfer.bytes;
  const Data& data = transfer.data;
  if (format_.external)
    from_external(data.type, data.count, transfer.converted.data(), transfer.packed.data());
  transfer.buffer.unpack(0, std::span(transfer.packed).first(transfer.bytes));
  return transfer.bytes;
}

std::size_t File::move_alone(Transfer& transfer) {
  std::optional<Storage::Lock> lock;
  if (atomic_ && !transfer.extents.empty()) {
    const std::int64_t start = transfer.extents.front().offset;
    lock.emplace(*storage_, transfer.access, Extent{start, end_of_data - start});
    if (transfer.access == Access::read)
      transfer.bytes = cut_off_at(transfer.extents, storage_->size());
  }
  storage_->move(transfer.access, transfer.extents, transfer.stored());
  return finish(transfer);
}

std::size_t File::move_together(Transfer& transfer) {
  if (atomic_) {
    all_or_none(team_, [&] { move_alone(transfer); });
    return transfer.bytes;
  }
  pms::move_together(team_, *storage_, transfer.access, transfer.extents, transfer.stored());
  return finish(transfer);
}

std::shared_ptr<const File::Agreement> File::start_agreement(const Outcome& own) {
  while (!agreements_.empty() && agreements_.front()->schedule->done) agreements_.pop_front();
  const auto agreement = agreements_.emplace_back(std::make_shared<Agreement>(Agreement{own}));
  {
    const Team::Deferral deferral(team_);
    agreement->outcome.share(team_);
    agreement->schedule = deferral.schedule();
  }
  agreement->schedule->start();
  return agreement;
}

std::size_t File::move_in_order(Access access, const Data& data) {
  const std::vector<std::int64_t> units = from_every_rank(team_, units_in(data));
  const std::int64_t position =
      std::reduce(units.begin(), units.begin() + team_.rank(), shared_pointer_->settle());
  std::optional<Transfer> transfer;
  all_or_none(team_, [&] { transfer.emplace(prepare(access, position, data)); });
  const std::size_t bytes = move_together(*transfer);
  shared_pointer_->move_together(std::reduce(units.begin(), units.end()));
  return bytes;
}

}  // namespace pms
