// What the readers of headers need of a file. They know nothing of ranks.
#pragma once

#include <cstdint>
#include <string>

namespace lattice {

class Input {
 public:
  virtual ~Input() = default;

  virtual const std::string& path() const = 0;
  virtual std::int64_t size() const = 0;
  // Gives fewer bytes at the end of the file.
  virtual std::string read(std::int64_t offset, std::int64_t bytes) = 0;
};

}  // namespace lattice
