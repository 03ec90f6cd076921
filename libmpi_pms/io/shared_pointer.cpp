#include "io/shared_pointer.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <filesystem>

#include "base/text.hpp"

namespace pms {

SharedPointer::SharedPointer(const std::string& beside, std::uint64_t token, std::int64_t origin)
    : path_(std::filesystem::path(beside).replace_filename(formatted(".pms-pointer-{:x}", token))),
      origin_(origin) {}

std::int64_t SharedPointer::advance(std::int64_t steps) {
  if (!storage_ && steps == 0 && access(path_.c_str(), F_OK) != 0) return origin_;
  if (!storage_) storage_.emplace(path_, O_RDWR | O_CREAT);
  std::int64_t distance = 0;
  const Extent place{0, sizeof distance};
  const Storage::Lock lock(*storage_, Access::write, place);
  if (storage_->size() != 0)
    storage_->move(Access::read, {&place, 1}, reinterpret_cast<std::byte*>(&distance));
  std::int64_t next = distance + steps;
  storage_->move(Access::write, {&place, 1}, reinterpret_cast<std::byte*>(&next));
  return origin_ + distance;
}

void SharedPointer::remove() const { unlink(path_.c_str()); }

}  // namespace pms
