#include "lattice/shared_file.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <filesystem>
#include <vector>

#include "lattice/failure.hpp"

namespace lattice {
namespace {

namespace fs = std::filesystem;

constexpr int bytes_at_a_time = 1 << 20;

// MPI's errors seldom give the system's reason, so rank 0 tries first.
void try_to_open(const std::string& name, const std::string& path, int flags) {
  const int descriptor = open(path.c_str(), flags | O_NONBLOCK, 0666);
  if (descriptor < 0) {
    fail("cannot {} {}: {}", flags == O_RDONLY ? "read" : "write", name, std::strerror(errno));
  }
  ::close(descriptor);
}

void sync_folder(const fs::path& folder) {
  const int descriptor = open(folder.c_str(), O_RDONLY | O_DIRECTORY);
  if (descriptor < 0) return;
  fsync(descriptor);
  ::close(descriptor);
}

}  // namespace

SharedFile::SharedFile(std::string path, Mode mode, MPI_Comm comm)
    : path_(std::move(path)), mode_(mode), comm_(comm) {
  const bool reading = mode == Mode::read;
  const char* const suffix = reading ? "" : ".unfinished";
  target_ = from_first(comm, [&] {
    std::error_code ignored;
    if (fs::exists(path_, ignored) && !fs::is_regular_file(path_, ignored)) {
      fail("{} is not a regular file", path_);
    }
    // Links are followed. MPI-IO would take a relative name with a colon for a file system's.
    const std::string target = fs::weakly_canonical(fs::absolute(path_, ignored), ignored);
    try_to_open(path_, target.empty() ? path_ : target + suffix,
                reading ? O_RDONLY : O_WRONLY | O_CREAT | O_TRUNC);
    return std::string(target);
  });
  draft_ = reading ? "" : target_ + suffix;
  const int code = MPI_File_open(comm, (target_ + suffix).c_str(),
                                 reading ? MPI_MODE_RDONLY : MPI_MODE_RDWR, MPI_INFO_NULL, &file_);
  try {
    together(comm, [&] { check(code); });
  } catch (const Failure& failure) {
    close();
    fail("{}; every host must see the file under one name", failure.what());
  }
  MPI_Offset size = 0;
  MPI_File_get_size(file_, &size);
  size_ = size;
}

SharedFile::~SharedFile() { close(); }

void SharedFile::close() {
  if (file_ != MPI_FILE_NULL) MPI_File_close(&file_);
  if (!draft_.empty() && rank_in(comm_) == 0) unlink(draft_.c_str());
}

void SharedFile::check(int code) const {
  if (code == MPI_SUCCESS) return;
  std::array<char, MPI_MAX_ERROR_STRING> text{};
  int length = 0;
  MPI_Error_string(code, text.data(), &length);
  fail("cannot {} {}: {}", mode_ == Mode::read ? "read" : "write", path_, text.data());
}

void SharedFile::check_moved(int code, const MPI_Status& status, std::size_t bytes) const {
  check(code);
  int moved = 0;
  MPI_Get_count(&status, MPI_BYTE, &moved);
  if (static_cast<std::size_t>(moved) == bytes) return;
  if (mode_ == Mode::read) fail("{} is truncated", path_);
  fail("cannot write all of {}; is the disk full?", path_);
}

std::string SharedFile::read(std::int64_t offset, std::int64_t bytes) {
  return from_first(comm_, [&] {
    std::string text(std::clamp<std::int64_t>(size_ - offset, 0, bytes), '\0');
    MPI_Status status;
    check_moved(MPI_File_read_at(file_, offset, text.data(), static_cast<int>(text.size()),
                                 MPI_BYTE, &status),
                status, text.size());
    return text;
  });
}

void SharedFile::write(std::int64_t offset, const std::string& bytes) {
  together(comm_, [&] {
    if (rank_in(comm_) != 0) return;
    MPI_Status status;
    check_moved(MPI_File_write_at(file_, offset, bytes.data(), static_cast<int>(bytes.size()),
                                  MPI_BYTE, &status),
                status, bytes.size());
  });
}

void SharedFile::move_sites(const Domain& domain, std::int64_t offset, int record_bytes,
                            const Visit& visit) {
  MPI_Datatype record = MPI_DATATYPE_NULL, share = MPI_DATATYPE_NULL;
  MPI_Type_contiguous(record_bytes, MPI_BYTE, &record);
  MPI_Type_create_subarray(dimensions, domain.extents.data(), domain.local.data(),
                           domain.origin.data(), MPI_ORDER_FORTRAN, record, &share);
  MPI_Type_commit(&share);
  const int code = MPI_File_set_view(file_, offset, MPI_BYTE, share, "native", MPI_INFO_NULL);
  MPI_Type_free(&share);
  MPI_Type_free(&record);
  together(comm_, [&] { check(code); });

  const std::int64_t sites = volume(domain.local), most = bytes_at_a_time / record_bytes;
  std::vector<std::byte> records;
  for (std::int64_t first = 0; first < sites; first += most) {
    const int count = static_cast<int>(std::min(most, sites - first));
    records.resize(std::size_t{1} * count * record_bytes);
    const auto visit_all = [&] {
      for (int i = 0; i < count; ++i) {
        visit(coordinates_of(first + i, domain.local),
              std::span(records).subspan(std::size_t{1} * i * record_bytes, record_bytes));
      }
    };
    if (mode_ == Mode::replace) visit_all();
    together(comm_, [&] {
      MPI_Status status;
      const int bytes = count * record_bytes;
      check_moved(mode_ == Mode::read
                      ? MPI_File_read_all(file_, records.data(), bytes, MPI_BYTE, &status)
                      : MPI_File_write_all(file_, records.data(), bytes, MPI_BYTE, &status),
                  status, records.size());
    });
    if (mode_ == Mode::read) visit_all();
  }
  together(comm_, [&] {
    check(MPI_File_set_view(file_, 0, MPI_BYTE, MPI_BYTE, "native", MPI_INFO_NULL));
  });
}

void SharedFile::commit(std::int64_t bytes) {
  together(comm_, [&] { check(MPI_File_sync(file_)); });
  together(comm_, [&] { check(MPI_File_close(&file_)); });
  together(comm_, [&] {
    if (rank_in(comm_) != 0) return;
    std::error_code error;
    if (fs::file_size(draft_, error) != static_cast<std::uintmax_t>(bytes)) {
      fail("cannot write all of {}; is the disk full?", path_);
    }
    fs::rename(draft_, target_, error);
    if (error) fail("cannot write {}: {}", path_, error.message());
    sync_folder(fs::path(target_).parent_path());
  });
  draft_.clear();
}

}  // namespace lattice
