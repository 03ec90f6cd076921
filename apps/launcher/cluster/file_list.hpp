// What lies below the files and folders that are staged or collected.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace pms {

// A file or a folder; or a link, which stays one.
struct Item {
  std::filesystem::path source;
  std::string name;  // In the archive.
  bool is_link = false;
};

// Those that a shell would find, braces included.
std::vector<std::string> names_matching(const std::string& pattern);

struct FileList {
  // A link is replaced by what it leads to. It stays a link if that is inside the same top, or is a
  // folder round the link, or is nothing. Throws if two files would get one name.
  explicit FileList(const std::vector<Item>& tops);

  std::vector<Item> items;                     // A folder comes before what it holds.
  std::vector<std::filesystem::path> special;  // Sockets, FIFOs and devices, which are left out.
};

}  // namespace pms
