#include "lattice/shared_file.hpp"

#include <algorithm>
#include <array>
#include <cstring>
#include <filesystem>
#include <vector>

#include "files/output.hpp"
#include "lattice/failure.hpp"

namespace lattice {
namespace {

namespace fs = std::filesystem;

constexpr int bytes_at_a_time = 1 << 20;

}  // namespace

// MPI gets absolute names, since it would take a relative one with a colon for a file system's.
SharedFile::SharedFile(std::string path, Mode mode, MPI_Comm comm)
    : path_(std::move(path)), mode_(mode), comm_(comm) {
  if (mode == Mode::read) {
    open_to_read();
    return;
  }
  open(from_first(comm, [&] {
    replacement_ = std::make_unique<files::Replacement>(path_);
    return replacement_->draft().name();
  }));
}

SharedFile::~SharedFile() {
  if (file_ != MPI_FILE_NULL) MPI_File_close(&file_);
}

void SharedFile::open(const std::string& name) {
  const int access = mode_ == Mode::read ? MPI_MODE_RDONLY : MPI_MODE_RDWR;
  const int code = MPI_File_open(comm_, name.c_str(), access, MPI_INFO_NULL, &file_);
  try {
    together(comm_, [&] { check(code); });
  } catch (const Failure& failure) {
    if (file_ != MPI_FILE_NULL) MPI_File_close(&file_);
    fail("{}; every host must see the file under one name", failure.what());
  }
}

void SharedFile::open_to_read() {
  // If another job replaces the file while the ranks open it, they may have different files.
  for (int is_settled = 0; is_settled == 0;) {
    if (file_ != MPI_FILE_NULL) MPI_File_close(&file_);
    files::OpenFile first;
    const std::string name = from_first(comm_, [&] {
      std::error_code ignored;
      if (fs::exists(path_, ignored) && !fs::is_regular_file(path_, ignored)) {
        fail("{} is not a regular file", path_);
      }
      if (!first.open(AT_FDCWD, path_, O_RDONLY)) {
        fail("cannot read {}: {}", path_, std::strerror(errno));
      }
      return files::resolved(path_);
    });
    open(name);
    is_settled = first.has_name(AT_FDCWD, path_) ? 1 : 0;
    MPI_Bcast(&is_settled, 1, MPI_INT, 0, comm_);
  }
  MPI_Offset size = 0;
  MPI_File_get_size(file_, &size);
  size_ = size;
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
  fail("cannot write {}: the file system took only {} of {} bytes", path_, moved, bytes);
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

void SharedFile::reserve(std::int64_t bytes) {
  together(comm_, [&] {
    if (replacement_) replacement_->draft().reserve(bytes);
  });
}

void SharedFile::write(std::int64_t offset, const std::string& bytes) {
  reserve(offset + std::ssize(bytes));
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
    if (!replacement_) return;
    // A draft that has gone is for commit() to report.
    std::error_code error;
    const std::uintmax_t found = fs::file_size(replacement_->draft().name(), error);
    if (!error && found != static_cast<std::uintmax_t>(bytes)) {
      fail("cannot write {}: the file system took only {} of {} bytes", path_, found, bytes);
    }
    replacement_->commit();
  });
}

}  // namespace lattice
