// A fuzz target for the headers of lattice files. Refusing the input with a Failure is fine.
#include <cstdlib>

#include "lattice/failure.hpp"
#include "su3/formats.hpp"

namespace {

class Bytes : public lattice::Input {
 public:
  explicit Bytes(std::string_view bytes) : bytes_(bytes) {}

  const std::string& path() const override { return path_; }
  std::int64_t size() const override { return std::ssize(bytes_); }
  std::string read(std::int64_t offset, std::int64_t bytes) override {
    return std::string(bytes_.substr(std::min(offset, size()), bytes));
  }

 private:
  std::string path_ = "f";
  std::string_view bytes_;
};

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  Bytes file({data, size});
  try {
    const su3::Contents contents = su3::read_header(file, {{2, 2, 2, 2}});
    // What a header promises, the file must hold.
    const std::int64_t bytes = lattice::volume(contents.extents) * contents.formats.at(0).bytes();
    if (bytes <= 0 || contents.offset + bytes > file.size()) std::abort();
    if (contents.verify) contents.verify({});
  } catch (const lattice::Failure&) {
  }
  return 0;
}
