#include "fortran/section_copies.hpp"

namespace pms::fortran {

void* SectionCopies::add(void* first, const Section& section, Result result) {
  const std::vector<std::byte> spare(result == Result::changes ? section.bytes() : 0);
  Copy& copy = copies_.emplace_back(
      Copy{first, section.whole(), result, std::vector<std::byte>(section.bytes()), spare, spare});
  copy.read();
  return copy.bytes.data();
}

void SectionCopies::copy_in() {
  for (Copy& copy : copies_) copy.read();
}

void SectionCopies::copy_out() {
  for (Copy& copy : copies_) copy.write();
}

void SectionCopies::Copy::read() {
  original().pack(0, bytes);
  if (result == Result::changes) before = bytes;
}

void SectionCopies::Copy::write() {
  if (result == Result::everything) original().unpack(0, bytes);
  if (result != Result::changes || bytes == before) return;
  original().pack(0, merged);
  const std::span<const std::byte> now = bytes, then = before;
  const std::span<std::byte> into = merged;
  for (std::size_t i = 0; i < into.size(); ++i) into[i] = now[i] != then[i] ? now[i] : into[i];
  original().unpack(0, merged);
  before = bytes;
}

}  // namespace pms::fortran
