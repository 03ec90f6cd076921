// Contiguous copies of array sections, which a call or its request works on.
#pragma once

#include <span>
#include <vector>

#include "api/request.hpp"
#include "fortran/section.hpp"

namespace pms::fortran {

class SectionCopies final : public api::Staging {
 public:
  // What goes back to the section. While a request is active, the program and other requests may
  // change the elements that it does not receive, so it must write only its own changes.
  enum class Result : std::uint8_t { nothing, everything, changes };

  // Returns the copy.
  void* add(void* first, const Section& section, Result result) {
    const std::vector<std::byte> spare(result == Result::changes ? section.bytes() : 0);
    Copy& copy = copies_.emplace_back(Copy{first, section.whole(), result,
                                           std::vector<std::byte>(section.bytes()), spare, spare});
    copy.read();
    return copy.bytes.data();
  }

  void copy_in() override {
    for (Copy& copy : copies_) copy.read();
  }
  void copy_out() override {
    for (Copy& copy : copies_) copy.write();
  }

 private:
  struct Copy {
    void read() {
      original().pack(0, bytes);
      if (result == Result::changes) before = bytes;
    }
    void write() {
      if (result == Result::everything) original().unpack(0, bytes);
      if (result != Result::changes || bytes == before) return;
      original().pack(0, merged);
      const std::span<const std::byte> now = bytes, then = before;
      const std::span<std::byte> into = merged;
      for (std::size_t i = 0; i < into.size(); ++i) into[i] = now[i] != then[i] ? now[i] : into[i];
      original().unpack(0, merged);
      before = bytes;
    }
    Buffer original() const { return {first, 1, *map}; }

    void* first;
    DatatypePtr map;
    Result result;
    std::vector<std::byte> bytes;
    // For Result::changes: the bytes as they were read, and room to merge.
    std::vector<std::byte> before, merged;
  };

  std::vector<Copy> copies_;
};

}  // namespace pms::fortran
