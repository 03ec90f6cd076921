#include "io/file.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <filesystem>
#include <numeric>

#include "base/error.hpp"
#include "collective/distribution.hpp"
#include "datatype/external.hpp"
#include "io/copies.hpp"
#include "io/outcome.hpp"
#include "io/two_phase.hpp"

namespace pms {
namespace {

using Counter = std::atomic<std::int64_t>;

// Pieces of these sizes on average cost less to access than to trade.
constexpr std::int64_t long_piece_on_disk = 64 << 10, long_piece_on_server = 1 << 20;
// Reading a gap costs less than asking a server again.
constexpr std::int64_t longest_gap = 64 << 10, longest_sieve = 4 << 20;

// Reads extents that are near each other in one access, and picks their bytes out.
void read_by_sieving(const MoveExtents& move, std::span<const Extent> extents, std::byte* data) {
  std::vector<std::byte> sieve;
  while (!extents.empty()) {
    Extent whole = extents.front();
    std::size_t count = 1;
    for (; count < extents.size(); ++count) {
      const Extent next = extents[count];
      if (next.offset < whole.end() || next.offset - whole.end() > longest_gap ||
          next.end() - whole.offset > longest_sieve)
        break;
      whole.bytes = next.end() - whole.offset;
    }
    if (count == 1) {
      move(Access::read, {&whole, 1}, std::exchange(data, data + whole.bytes));
    } else {
      sieve.resize(whole.bytes);
      move(Access::read, {&whole, 1}, sieve.data());
      for (const auto& [offset, bytes] : extents.first(count))
        data = std::copy_n(sieve.data() + (offset - whole.offset), bytes, data);
    }
    extents = extents.subspan(count);
  }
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

// A type of no bytes has no items to move.
std::size_t items_in(const Buffer& data) {
  return data.bytes() == 0 ? 0 : data.bytes() / data.type()->size();
}

int flags_for(File::Mode mode) { return !mode.writes ? O_RDONLY : mode.reads ? O_RDWR : O_WRONLY; }

}  // namespace

// A rank with no data may give its empty block as the unit.
File::Format::Format(std::int64_t start, const Datatype& unit, const Datatype& tile,
                     bool is_external)
    : view(start, tile),
      unit_bytes(std::max<std::int64_t>(static_cast<std::int64_t>(unit.size()), 1)),
      external(is_external) {}

// What a rank has asked for, and found.
struct File::Opening {
  // Hosts may have different working folders, and a program may put those before the name.
  explicit Opening(const std::filesystem::path& path) : name(hash_value(path)) {
    std::error_code ignored;
    name_from_here = hash_value(path.lexically_proximate(std::filesystem::current_path(ignored)));
  }

  std::size_t name, name_from_here = 0;
  FileStatus status;
};

File::File(Communicator comm, const std::string& path, Mode mode)
    : team_(std::move(comm)),
      mode_(mode),
      path_(path),
      format_(0, *Datatype::basic(1, 1), *Datatype::basic(1, 1), false) {
  team_.set_label("the file " + path);
  const Opening own(path);
  Opening first = own;
  on_rank_0([&] {
    open(mode.creates ? O_CREAT | (mode.must_be_new ? O_EXCL : 0) : 0);
    first.status = storage_->status();
  });
  broadcast(team_, {&first, sizeof first}, 0);
  try {
    all_or_none(team_, [&] {
      if (team_.rank() != 0) reach_ = open_like(first, own);
    });
  } catch (const Error&) {
    // The next try must not find the file in its way.
    on_rank_0([&] {
      if (mode.creates && mode.must_be_new) delete_file(path_);
    });
    throw;
  }
  const auto all = least<4>(
      team_,
      {is_forwarded() || reach_ == Reach::equal_copy ? 0 : 1, reach_ == Reach::other_file ? 0 : 1,
       !is_forwarded() && storage_->status().is_local ? 1 : 0, finds_stale() ? 0 : 1});
  is_stale_ = all[3] == 0;
  some_have_copies_ = all[0] == 0;
  some_have_other_files_ = all[1] == 0;
  locks_are_shared_ = all[2] != 0;
  if (some_have_copies_) {
    const bool has_copy = storage_ && (is_forwarded() || reach_ == Reach::equal_copy);
    hash_at_opening_ = check_copies(team_, path_, has_copy ? &*storage_ : nullptr,
                                    has_local_copy() && mode.writes && !mode.temporary);
    server();
  }
  pointer = origin_ = mode.appends ? first.status.bytes : 0;
  if (auto memory = map_on_every_rank(team_, sizeof(Counter))) counter_.emplace(std::move(*memory));
  if (!counter_) server();
}

// The program may change its folder before it closes the file.
void File::open(int more_flags) {
  if (!path_.empty()) path_ = std::filesystem::absolute(path_).string();
  storage_.emplace(path_, flags_for(mode_) | more_flags, !mode_.temporary);
}

File::Reach File::open_like(const Opening& first, const Opening& own) {
  const bool has_same_name = own.name == first.name || own.name_from_here == first.name_from_here;
  try {
    open(0);
  } catch (const Error& error) {
    if (has_same_name && error.kind() == ErrorClass::no_such_file) return Reach::copy;
    throw;
  }
  const FileStatus& status = storage_->status();
  if (status.is_same_file(first.status)) return Reach::same_file;
  if (!has_same_name) {
    const auto refuse = [this] {
      fail(ErrorClass::not_same, "{} is not the file that the first rank names", path_);
    };
    mode_.must_be_new ? refuse() : if_strict(team_, refuse);
    return Reach::other_file;
  }
  if (!status.is_regular) return Reach::other_file;
  return !mode_.writes && status.has_same_size_and_time(first.status) ? Reach::equal_copy
                                                                      : Reach::copy;
}

// All ranks make their first call together.
FileServer& File::server() {
  if (!server_) server_.emplace(team_, some_have_copies_ && storage_ ? &*storage_ : nullptr);
  return *server_;
}

void File::on_rank_0(const std::function<void()>& work) {
  all_or_none(team_, [&] {
    if (team_.rank() == 0) work();
  });
}

void File::close() {
  for (const auto& agreement : agreements_)
    team_.messenger().wait_until([&] { return agreement->schedule->done; });
  if (server_) server_->close();
  std::optional<Error> failure;
  try {
    close_storage();
  } catch (const Error& error) {
    failure = error;
  }
  on_rank_0([this] {
    if (mode_.temporary) delete_file(path_);
  });
  if (mode_.temporary && some_have_copies_) {
    std::error_code ignored;
    if (has_local_copy()) std::filesystem::remove(path_, ignored);
    barrier(team_);
  }
  if (failure) throw Error(*failure);
}

// Some file systems tell of a full disk only when the file is synced or closed.
void File::close_storage() {
  const Storage* copy = has_local_copy() ? &*storage_ : nullptr;
  const auto none =
      least<3>(team_, {has_missed_view_ ? 0 : 1, has_written_ ? 0 : 1, copy != nullptr ? 0 : 1});
  if (none[0] == 0 && team_.rank() == 0) {
    write_all(STDERR_FILENO, formatted("{}: MPI_File_close: data of {} was not read or written, "
                                       "because MPI_File_set_view had failed\n",
                                       team_.messenger().job().name(), path_));
  }
  if (none[1] == 0 && !mode_.temporary) {
    if (none[2] == 0) update_copies(team_, path_, copy, hash_at_opening_);
    announce_write();
  }
  all_or_none(team_, [this] {
    if (!storage_) return;
    if (mode_.writes && !mode_.temporary) storage_->sync();
    storage_->close();
  });
}

bool File::finds_stale() {
  return team_.rank() == 0 && is_separate() && ask_daemon(FileTopic::is_stale, path_);
}

void File::announce_write() {
  if (team_.rank() == 0 && !mode_.temporary)
    ask_daemon(is_separate() ? FileTopic::separate_write : FileTopic::common_write, path_);
}

std::int64_t File::size() {
  if (is_stale_ && !has_written_) {
    team_.messenger().job().abort(
        formatted("another host has written its own copy of {}, so this host's is stale; open the "
                  "file on one communicator throughout, or name a shared folder with pmsrun --wdir",
                  path_),
        1);
  }
  return is_forwarded() ? server_->size() : storage_->size();
}

void File::sync() {
  if (reach_ == Reach::equal_copy) reach_ = Reach::copy;
  const auto none = least<2>(team_, {has_written_ ? 0 : 1, finds_stale() ? 0 : 1});
  is_stale_ = none[0] != 0 && none[1] == 0;
  if (none[0] == 0) announce_write();
  all_or_none(team_, [this] {
    if (!is_forwarded()) storage_->sync();
  });
}

void File::resize(std::int64_t bytes) {
  has_written_ = true;
  on_rank_0([&] { storage_->resize(bytes); });
}

void File::reserve(std::int64_t bytes) {
  has_written_ = true;
  on_rank_0([&] { storage_->reserve(bytes); });
}

void File::set_view(Format format) {
  format_ = std::move(format);
  has_view_ = true;
  pointer = 0;
  shift_shared(-settle_shared());
}

std::int64_t File::advance_shared(std::int64_t steps) {
  const std::int64_t before =
      counter_ ? counter_->at<Counter>(0)->fetch_add(steps) : server_->fetch_add(steps);
  raised_to_ = std::max(raised_to_, before + steps);
  return origin_ + before;
}

// A network's file system may have no locks, or keep each host's to itself.
void File::set_atomic(bool atomic) {
  if (atomic && !locks_are_shared_ && team_.size() > 1) server();
  atomic_ = atomic;
}

void File::check(Access access) const {
  if (access == Access::write && !mode_.writes)
    fail(ErrorClass::read_only, "{} is open for reading only", path_);
  if (access == Access::read && !mode_.reads)
    fail(ErrorClass::access, "{} is open for writing only", path_);
}

std::int64_t File::bytes_in(const Buffer& data) {
  const auto bytes = static_cast<std::int64_t>(
      format_.external ? items_in(data) * external_size(*data.type()) : data.bytes());
  if (!has_view_) {
    has_missed_view_ = true;
    fail(ErrorClass::io, "{} has no view, because the last MPI_File_set_view failed", path_);
  }
  if (bytes % unit_bytes() != 0) {
    if_strict(team_, [&] {
      fail(ErrorClass::type, "{} bytes are not whole units of the view, which have {}", bytes,
           unit_bytes());
    });
  }
  if (bytes == 0 || !format_.view.is_empty()) return bytes;
  if_strict(team_, [&] {
    fail(ErrorClass::type, "the file's view is empty, so it has no room for {} bytes", bytes);
  });
  return 0;
}

File::Transfer File::prepare(Access access, std::int64_t position, const Buffer& data) {
  const std::int64_t bytes = bytes_in(data);
  const Buffer buffer = bytes != 0 ? data : Buffer(data.start(), 0, *data.type());
  Transfer transfer{access, buffer, buffer.is_dense() && !format_.external, bytes,
                    format_.view.extents(position, bytes)};
  // An atomic read measures the file under its lock.
  if (access == Access::read && !atomic_) transfer.bytes = cut_off_at(transfer.extents, size());
  if (transfer.direct) return transfer;
  transfer.packed.resize(buffer.bytes());
  if (format_.external) transfer.converted.resize(bytes);
  if (access == Access::read) return transfer;
  buffer.pack(0, transfer.packed);
  if (format_.external) {
    transfer.fits = to_external(*buffer.type(), items_in(buffer), transfer.packed.data(),
                                transfer.converted.data());
  }
  return transfer;
}

void File::finish(Transfer& transfer) const {
  const bool reads = transfer.access == Access::read;
  transfer.memory_bytes = reads ? transfer.bytes : transfer.buffer.bytes();
  if (!reads || transfer.direct) return;
  if (format_.external) {
    transfer.memory_bytes =
        from_external(*transfer.buffer.type(), items_in(transfer.buffer),
                      std::span(transfer.converted).first(transfer.bytes), transfer.packed.data());
  }
  transfer.buffer.unpack(0, std::span(transfer.packed).first(transfer.memory_bytes));
}

// Gaps are never written, for they may be another rank's.
void File::move(Access access, std::span<const Extent> extents, std::byte* data) {
  has_written_ |= access == Access::write && !extents.empty();
  const auto move_exactly = [this](Access way, std::span<const Extent> pieces, std::byte* bytes) {
    is_forwarded() ? server_->move(way, pieces, bytes) : storage_->move(way, pieces, bytes);
  };
  access == Access::read&& is_remote() ? read_by_sieving(move_exactly, extents, data)
                                       : move_exactly(access, extents, data);
}

// Turns keep this opening's ranks apart, and the lock keeps other programs away.
void File::move_alone(Transfer& transfer) {
  const auto move_locked = [&] {
    const std::int64_t start = transfer.extents.front().offset;
    std::optional<Storage::Lock> lock;
    if (!is_forwarded())
      lock.emplace(*storage_, transfer.access, Extent{start, end_of_data - start});
    if (transfer.access == Access::read) transfer.bytes = cut_off_at(transfer.extents, size());
    move(transfer.access, transfer.extents, transfer.stored());
  };
  if (!atomic_ || transfer.extents.empty()) {
    move(transfer.access, transfer.extents, transfer.stored());
  } else if (locks_are_shared_ || !server_) {
    move_locked();
  } else {
    server_->in_turn(move_locked);
  }
  finish(transfer);
}

void File::move_together(Transfer& transfer) {
  if (atomic_ || some_have_other_files_) return all_or_none(team_, [&] { move_alone(transfer); });
  pms::move_together(
      team_, [this](auto... given) { this->move(given...); },
      is_remote() ? long_piece_on_server : long_piece_on_disk, transfer.access, transfer.extents,
      transfer.stored());
  finish(transfer);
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

File::Transfer File::move_in_order(Access access, const Buffer& data) {
  const std::vector<std::int64_t> bytes = from_every_rank(team_, bytes_in(data));
  const std::int64_t position =
      std::reduce(bytes.begin(), bytes.begin() + team_.rank(), settle_shared());
  std::optional<Transfer> transfer;
  all_or_none(team_, [&] { transfer.emplace(prepare(access, position, data)); });
  move_together(*transfer);
  shift_shared(std::reduce(bytes.begin(), bytes.end()));
  return std::move(*transfer);
}

}  // namespace pms
