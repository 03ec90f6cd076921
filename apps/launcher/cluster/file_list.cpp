#include "cluster/file_list.hpp"

#include <glob.h>

#include <algorithm>
#include <map>

#include "base/error.hpp"

namespace pms {
namespace {

namespace fs = std::filesystem;

class TreeWalk {
 public:
  void add_top(const Item& top) {
    fs::path name = fs::path(top.name).lexically_normal();
    if (!name.has_filename()) name = name.parent_path();
    // The folders on the way have permissions too.
    for (fs::path above = name.parent_path(); above.has_filename(); above = above.parent_path())
      add({above, above});
    top_ = {top.source, name};
    way_ = {fs::weakly_canonical(fs::absolute(top.source).parent_path())};
    visit(top.source, ".");
  }

  std::map<std::string, Item> items;
  std::vector<fs::path> special;

 private:
  void add(const Item& item) {
    const auto [known, is_new] = items.try_emplace(item.name, item);
    const fs::path& other = known->second.source;
    if (is_new || other.lexically_normal() == item.source.lexically_normal()) return;
    if ((fs::is_directory(other) && fs::is_directory(item.source)) ||
        fs::equivalent(other, item.source)) {
      return;
    }
    fail(ErrorClass::argument, "{} and {} would both become {}", other.string(),
         item.source.string(), item.name);
  }

  bool stays_a_link(const fs::path& link, const fs::path& below_top) const {
    std::error_code error;
    const fs::path end = fs::canonical(link, error);
    const auto is_inside_end = [&end](const fs::path& folder) {
      return std::mismatch(end.begin(), end.end(), folder.begin(), folder.end()).first == end.end();
    };
    if (error || std::ranges::any_of(way_, is_inside_end)) return true;
    const fs::path target = (below_top.parent_path() / fs::read_symlink(link)).lexically_normal();
    return below_top != "." && target.is_relative() && *target.begin() != ".." &&
           fs::equivalent(end, top_.source / target, error);
  }

  // What cannot be read is listed all the same, and packing it gives the cause.
  void visit(const fs::path& source, const fs::path& below_top) {
    const std::string name =
        below_top == "." ? top_.name : (top_.name / below_top).lexically_normal().string();
    std::error_code error;
    if (fs::is_symlink(source, error) && stays_a_link(source, below_top))
      return add({source, name, true});
    if (fs::is_other(source, error)) return special.push_back(source);
    if (name != ".") add({source, name});
    if (!fs::is_directory(source, error)) return;
    way_.push_back(fs::canonical(source, error));
    for (const fs::directory_entry& entry : fs::directory_iterator(source, error))
      visit(entry.path(), (below_top / entry.path().filename()).lexically_normal());
    way_.pop_back();
  }

  Item top_;
  std::vector<fs::path> way_;  // The real folders that the walk is in.
};

}  // namespace

std::vector<std::string> names_matching(const std::string& pattern) {
  glob_t found{};
  glob(pattern.c_str(), GLOB_BRACE, nullptr, &found);
  std::vector<std::string> names(found.gl_pathv, found.gl_pathv + found.gl_pathc);
  globfree(&found);
  return names;
}

FileList::FileList(const std::vector<Item>& tops) {
  TreeWalk walk;
  for (const Item& top : tops) walk.add_top(top);
  special = walk.special;
  // One top may have been named through a link that another keeps.
  const auto is_behind_a_link = [&walk](fs::path name) {
    while ((name = name.parent_path()).has_filename()) {
      if (walk.items.at(name).is_link) return true;
    }
    return false;
  };
  for (const auto& [name, item] : walk.items) {
    if (!is_behind_a_link(name)) items.push_back(item);
  }
}

}  // namespace pms
