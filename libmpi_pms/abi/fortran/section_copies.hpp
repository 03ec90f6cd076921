// Contiguous copies of array sections, which a call or its request works on.
#pragma once

#include <memory>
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
  void* add(void* first, const Section& section, Result result);

  void copy_in() override;
  void copy_out() override;

 private:
  struct Copy {
    void read();
    void write();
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
