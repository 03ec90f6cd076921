// A file that all the ranks of a communicator use through MPI-IO. Every call is collective.
#pragma once

#include <functional>
#include <memory>
#include <span>

#include "lattice/domain.hpp"

namespace files {
class Replacement;
}

namespace lattice {

// What a lattice file holds at least beside its fields, for a trial of the room that it needs.
inline constexpr int least_header_bytes = 256;

class SharedFile {
 public:
  // A new file has a name of its own until commit(), so an earlier one stays whole, and so does
  // one that another job writes meanwhile.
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
  // Fails with the cause if the file cannot grow to so many bytes. MPI's errors seldom give it.
  void reserve(std::int64_t bytes);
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
  void open(const std::string& name);
  void open_to_read();

  std::string path_;
  Mode mode_;
  MPI_Comm comm_;
  std::unique_ptr<files::Replacement> replacement_;  // On rank 0.
  MPI_File file_ = MPI_FILE_NULL;
  std::int64_t size_ = 0;
};

}  // namespace lattice
