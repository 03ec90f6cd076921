// The simulated cards' files in debugfs and sysfs, inside a guest whose mesh is 1x2x3.
#pragma once

#include <gtest/gtest.h>

#include <fstream>

#include "base/text.hpp"
#include "mesh/mesh.hpp"

namespace pms {

inline const Mesh test_mesh({1, 2, 3});
inline constexpr const char* corruption_switch = "/sys/kernel/debug/pms_sim/corrupt_one_in";

inline std::string cable_switch(int node, Direction direction, const char* name) {
  return formatted("/sys/kernel/debug/pms_sim/pms{}/{}", 6 * node + index(direction), name);
}

inline long read_number(const std::string& path) {
  long number = 0;
  EXPECT_TRUE(std::ifstream(path) >> number) << path;
  return number;
}

// Sets a file's number for as long as it lives.
class Setting {
 public:
  Setting(std::string path, long value, long afterwards = 0)
      : path_(std::move(path)), afterwards_(afterwards) {
    write(value);
  }
  Setting(const Setting&) = delete;
  Setting& operator=(const Setting&) = delete;
  ~Setting() { write(afterwards_); }

 private:
  void write(long value) const {
    EXPECT_TRUE(std::ofstream(path_) << value << std::flush) << path_;
  }

  std::string path_;
  long afterwards_;
};

}  // namespace pms
