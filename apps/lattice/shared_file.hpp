// A file that all the ranks of a communicator use through MPI-IO. Every call is collective.
#pragma once

#include <functional>
#include <span>

#include "lattice/domain.hpp"

namespace lattice {

class SharedFile {
 public:
  // A new file is written under another name until commit(), so an earlier one stays whole.
  enum class Mode { read, replace };

  SharedFile(std::string path, Mode mode, MPI_Comm comm);
  SharedFile(const SharedFile&) = delete;
  SharedFile& operator=(const SharedFile&) = delete;
  ~SharedFile();

  const std::string& path() const { return path_; }
  MPI_Comm comm() const { return comm_; }
  std::int64_t size() const { return size_; }

  // All ranks get the bytes; fewer at the end of the file.
  std::string read(std::int64_t offset, std::int64_t bytes);
  // Rank 0's bytes are written.
  void write(std::int64_t offset, const std::string& bytes);

  // The file holds a record for each site of the lattice from `offset` on, with x running fastest.
  // `visit` fills or takes those of this rank's sites.
  using Visit = std::function<void(const Coordinates&, std::span<std::byte>)>;
  void move_sites(const Domain& domain, std::int64_t offset, int record_bytes, const Visit& visit);

  // Puts the file, which must have come to so many bytes, on the disk and in its place.
  void commit(std::int64_t bytes);

 private:
  void check(int code) const;
  void check_moved(int code, const MPI_Status& status, std::size_t bytes) const;
  void close();

  std::string path_, target_, draft_;
  Mode mode_;
  MPI_Comm comm_;
  MPI_File file_ = MPI_FILE_NULL;
  std::int64_t size_ = 0;
};

}  // namespace lattice
