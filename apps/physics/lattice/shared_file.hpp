// A file that all the ranks of a job use together. Only one of them, its keeper, has it open, so
// the hosts need no shared folder. Every call is collective.
#pragma once

#include <functional>
#include <memory>
#include <span>

#include "lattice/domain.hpp"
#include "lattice/input.hpp"

namespace files {
class OpenFile;
class Replacement;
}  // namespace files

namespace lattice {

// What a lattice file holds at least beside its fields, for a trial of the room that it needs.
inline constexpr int least_header_bytes = 96;

class SharedFile : public Input {
 public:
  // A new file has a name of its own until commit(), so an earlier one stays whole, and so does
  // one that another job writes meanwhile.
  enum class Mode { read, replace };

  // The default keeper is rank 0, or for reading, the first rank that finds the file.
  SharedFile(std::string path, Mode mode, MPI_Comm comm, std::optional<int> keeper = std::nullopt);
  SharedFile(const SharedFile&) = delete;
  SharedFile& operator=(const SharedFile&) = delete;
  ~SharedFile() override;

  const std::string& path() const override { return path_; }
  MPI_Comm comm() const { return comm_; }
  std::int64_t size() const override { return size_; }

  // All ranks get the bytes.
  std::string read(std::int64_t offset, std::int64_t bytes) override;
  // Fails with the cause if the file cannot grow to so many bytes.
  void reserve(std::int64_t bytes);
  // The keeper's bytes are written.
  void write(std::int64_t offset, const std::string& bytes);

  // The file holds a record for each site of one stream's lattice from `offset` on, with x running
  // fastest. On the ranks of that stream, `visit` fills or takes the records of their own sites.
  using Visit = std::function<void(const Coordinates&, std::span<std::byte>)>;
  void move_sites(const Domain& domain, int stream, std::int64_t offset, int record_bytes,
                  const Visit& visit);

  // Puts the file on the disk and in its place.
  void commit();

 private:
  // All ranks get the result or the failure.
  std::string on_keeper(const std::function<std::string()>& action) const;
  // These two are the keeper's alone.
  void read_at(std::int64_t offset, std::span<std::byte> bytes) const;
  void write_at(std::int64_t offset, std::span<const std::byte> bytes) const;

  std::string path_;
  Mode mode_;
  MPI_Comm comm_;
  int keeper_;
  bool spans_hosts_;
  std::unique_ptr<files::OpenFile> source_;
  std::unique_ptr<files::Replacement> replacement_;
  std::int64_t size_ = 0;
};

}  // namespace lattice
