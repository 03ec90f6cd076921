#include "cluster/tar.hpp"

#include <archive.h>
#include <archive_entry.h>
#include <unistd.h>

#include "base/error.hpp"
#include "base/library.hpp"

namespace pms {
namespace {

#define PMS_FUNCTION(name) PMS_BIND(name, archive_##name)

struct Libarchive {
  Library library{
      {"libpms_carried_archive.so", "libarchive.so.13"},
      "--stage and --collect need libarchive.so.13 on every host; on Debian, install libarchive13"};
  PMS_FUNCTION(entry_free);
  PMS_FUNCTION(entry_filetype);
  PMS_FUNCTION(entry_hardlink);
  PMS_FUNCTION(entry_mtime);
  PMS_FUNCTION(entry_new);
  PMS_FUNCTION(entry_pathname);
  PMS_FUNCTION(entry_perm);
  PMS_FUNCTION(entry_set_filetype);
  PMS_FUNCTION(entry_set_mtime);
  PMS_FUNCTION(entry_set_pathname);
  PMS_FUNCTION(entry_set_perm);
  PMS_FUNCTION(entry_set_size);
  PMS_FUNCTION(entry_set_symlink);
  PMS_FUNCTION(entry_size);
  PMS_FUNCTION(entry_sparse_count);
  PMS_FUNCTION(entry_symlink);
  PMS_FUNCTION(error_string);
  PMS_FUNCTION(read_data_block);
  PMS_FUNCTION(read_free);
  PMS_FUNCTION(read_new);
  PMS_FUNCTION(read_next_header);
  PMS_FUNCTION(read_open);
  PMS_FUNCTION(read_support_format_tar);
  PMS_FUNCTION(write_close);
  PMS_FUNCTION(write_data);
  PMS_FUNCTION(write_fail);
  PMS_FUNCTION(write_free);
  PMS_FUNCTION(write_header);
  PMS_FUNCTION(write_new);
  PMS_FUNCTION(write_open_fd);
  PMS_FUNCTION(write_set_bytes_per_block);
  PMS_FUNCTION(write_set_format_gnutar);
};

const Libarchive& lib() {
  static const Libarchive functions;
  return functions;
}

// Freeing an archive would otherwise finish it.
void abandon(archive* writer) {
  lib().write_fail(writer);
  lib().write_free(writer);
}

mode_t type_of(const TarEntry& entry) {
  return entry.link_target ? AE_IFLNK : entry.is_folder ? AE_IFDIR : AE_IFREG;
}

}  // namespace

void require_libarchive() { lib(); }

// GNU's format takes names of any length as plain bytes, whatever the hosts' locales.
TarWriter::TarWriter(int into) : archive_(lib().write_new(), abandon) {
  check(lib().write_set_format_gnutar(archive_.get()));
  check(lib().write_set_bytes_per_block(archive_.get(), 0));
  check(lib().write_open_fd(archive_.get(), into));
}

void TarWriter::check(std::int64_t result) const {
  if (result >= ARCHIVE_OK) return;
  const char* cause = lib().error_string(archive_.get());
  fail(ErrorClass::other, "cannot send files: {}", cause != nullptr ? cause : "libarchive failed");
}

void TarWriter::begin(const TarEntry& entry) {
  const std::unique_ptr<archive_entry, void (*)(archive_entry*)> header(lib().entry_new(),
                                                                        lib().entry_free);
  lib().entry_set_pathname(header.get(), entry.name.c_str());
  lib().entry_set_filetype(header.get(), type_of(entry));
  lib().entry_set_perm(header.get(), entry.mode);
  lib().entry_set_size(header.get(), entry.bytes);
  lib().entry_set_mtime(header.get(), entry.modified, 0);
  if (entry.link_target) lib().entry_set_symlink(header.get(), entry.link_target->c_str());
  check(lib().write_header(archive_.get(), header.get()));
}

void TarWriter::append(std::string_view bytes) {
  if (!bytes.empty()) check(lib().write_data(archive_.get(), bytes.data(), bytes.size()));
}

void TarWriter::finish() { check(lib().write_close(archive_.get())); }

// libarchive accepts a stream that stops between two entries. A whole stream ends with a mark, past
// which it does not read, so meeting the end of the descriptor always means that files are missing.
TarReader::TarReader(int from) : from_(from), archive_(lib().read_new(), lib().read_free) {
  const auto fill = [](archive* /*reader*/, void* context, const void** bytes) -> la_ssize_t {
    auto& self = *static_cast<TarReader*>(context);
    *bytes = self.buffer_.data();
    const ssize_t count = ::read(self.from_, self.buffer_.data(), self.buffer_.size());
    self.is_cut_short_ |= count <= 0;
    return count;
  };
  lib().read_support_format_tar(archive_.get());
  check(lib().read_open(archive_.get(), this, nullptr, fill, nullptr) == ARCHIVE_OK);
}

void TarReader::check(bool is_good) const {
  if (is_cut_short_) fail(ErrorClass::other, "the files stopped coming");
  if (!is_good) fail(ErrorClass::other, "the files came damaged");
}

std::optional<TarEntry> TarReader::next() {
  archive_entry* header = nullptr;
  const int result = lib().read_next_header(archive_.get(), &header);
  check(result == ARCHIVE_OK || result == ARCHIVE_EOF);
  if (result == ARCHIVE_EOF) return std::nullopt;
  const char* name = lib().entry_pathname(header);
  const char* target = lib().entry_symlink(header);
  check(name != nullptr && lib().entry_hardlink(header) == nullptr &&
        lib().entry_sparse_count(header) == 0);
  TarEntry entry{name, lib().entry_perm(header), lib().entry_size(header)};
  if (target != nullptr) entry.link_target = target;
  entry.modified = lib().entry_mtime(header);
  entry.is_folder = lib().entry_filetype(header) == AE_IFDIR;
  check(lib().entry_filetype(header) == type_of(entry));
  if (entry.is_folder && entry.name.ends_with('/')) entry.name.pop_back();
  return entry;
}

std::string_view TarReader::read() {
  const void* bytes = nullptr;
  std::size_t count = 0;
  la_int64_t offset = 0;
  const int result = lib().read_data_block(archive_.get(), &bytes, &count, &offset);
  check(result == ARCHIVE_OK || result == ARCHIVE_EOF);
  return {static_cast<const char*>(bytes), count};
}

}  // namespace pms
