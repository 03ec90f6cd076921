#include "lattice/shared_file.hpp"

#include <algorithm>
#include <cstring>
#include <filesystem>
#include <vector>

#include "files/error.hpp"
#include "files/output.hpp"
#include "lattice/failure.hpp"
#include "lattice/hosts.hpp"
#include "lattice/slab.hpp"
#include "lattice/text.hpp"

namespace lattice {

SharedFile::SharedFile(std::string path, Mode mode, MPI_Comm comm, std::optional<int> keeper)
    : path_(std::move(path)), mode_(mode), comm_(comm), spans_hosts_(spans_hosts(comm)) {
  if (!keeper && mode == Mode::read) {
    keeper = rank_that_has(path_, comm);
    if (!keeper && spans_hosts_) {
      fail("cannot read {}: no host of the job has it; pmsrun's --stage copies a file to them",
           path_);
    }
  }
  keeper_ = keeper.value_or(0);
  const std::string size = on_keeper([&]() -> std::string {
    if (mode == Mode::replace) {
      replacement_ = std::make_unique<files::Replacement>(path_);
      return "0";
    }
    std::error_code ignored;
    if (std::filesystem::exists(path_, ignored) &&
        !std::filesystem::is_regular_file(path_, ignored)) {
      fail("{} is not a regular file", path_);
    }
    source_ = std::make_unique<files::OpenFile>();
    if (!source_->open(AT_FDCWD, path_, O_RDONLY)) {
      fail("cannot read {}: {}", path_, std::strerror(errno));
    }
    return std::to_string(lseek(source_->get(), 0, SEEK_END));
  });
  size_ = parse<std::int64_t>(size).value();
}

SharedFile::~SharedFile() = default;

std::string SharedFile::on_keeper(const std::function<std::string()>& action) const {
  return from_rank(keeper_, comm_, [&] {
    try {
      return action();
    } catch (const std::runtime_error& error) {
      fail("{}{}", error.what(), spans_hosts_ ? " (on " + host_name() + ")" : "");
    }
  });
}

void SharedFile::read_at(std::int64_t offset, std::span<std::byte> bytes) const {
  while (!bytes.empty()) {
    const ssize_t count = pread(source_->get(), bytes.data(), bytes.size(), offset);
    if (count < 0 && errno == EINTR) continue;
    if (count < 0) fail("cannot read {}: {}", path_, std::strerror(errno));
    if (count == 0) fail("{} is truncated", path_);
    bytes = bytes.subspan(count);
    offset += count;
  }
}

void SharedFile::write_at(std::int64_t offset, std::span<const std::byte> bytes) const {
  const files::Draft& draft = replacement_->draft();
  if (lseek(draft.descriptor(), offset, SEEK_SET) < 0) files::fail_to_write(path_);
  draft.append({reinterpret_cast<const char*>(bytes.data()), bytes.size()});
}

std::string SharedFile::read(std::int64_t offset, std::int64_t bytes) {
  return on_keeper([&] {
    std::string text(std::clamp<std::int64_t>(size_ - offset, 0, bytes), '\0');
    read_at(offset, std::as_writable_bytes(std::span(text)));
    return text;
  });
}

void SharedFile::reserve(std::int64_t bytes) {
  on_keeper([&] {
    replacement_->draft().reserve(bytes);
    return "";
  });
}

void SharedFile::write(std::int64_t offset, const std::string& bytes) {
  on_keeper([&] {
    replacement_->draft().reserve(offset + std::ssize(bytes));
    write_at(offset, std::as_bytes(std::span(bytes)));
    return "";
  });
}

void SharedFile::move_sites(const Domain& domain, int stream, std::int64_t offset, int record_bytes,
                            const Visit& visit) {
  for (Slab slab(domain, stream, record_bytes, keeper_); slab.advance();) {
    if (mode_ == Mode::replace) {
      slab.visit_own_sites(visit);
      slab.gather();
    }
    on_keeper([&] {
      const std::int64_t start = offset + slab.offset();
      mode_ == Mode::read ? read_at(start, slab.bytes()) : write_at(start, slab.bytes());
      return "";
    });
    if (mode_ == Mode::read) {
      slab.scatter();
      slab.visit_own_sites(visit);
    }
  }
}

void SharedFile::commit() {
  on_keeper([&] {
    replacement_->commit();
    return "";
  });
}

}  // namespace lattice
