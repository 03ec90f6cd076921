// A description is the extent and then a list of layouts, the datatype's own last. A layout is the
// number of its runs, and then each run's offset, count, stride and item. An item is its number of
// bytes, or if negative the complement of an earlier layout's place in the list.
#include "datatype/description.hpp"

#include <map>

namespace pms {
namespace {

constexpr std::size_t words_per_run = 4;

using Places = std::map<const Layout*, std::int64_t>;

// Adds the layout after those that it is made of, unless it has a place already.
void write_layout(const Layout& layout, Description& words, Places& places) {
  if (places.contains(&layout)) return;
  for (const auto& [run, packed_start] : layout.entries()) {
    if (run.item != nullptr) write_layout(*run.item, words, places);
  }
  words.push_back(std::ssize(layout.entries()));
  for (const auto& [run, packed_start] : layout.entries()) {
    const auto item =
        run.item != nullptr ? ~places[run.item] : static_cast<std::int64_t>(run.item_bytes);
    words.insert(words.end(), {run.offset, static_cast<std::int64_t>(run.count), run.stride, item});
  }
  places.emplace(&layout, std::ssize(places));
}

}  // namespace

Description description_of(const Datatype& type) {
  Description words{type.extent()};
  Places places;
  write_layout(type.layout(), words, places);
  return words;
}

DatatypePtr rebuild(std::span<const std::int64_t> description) {
  const std::int64_t extent = description.front();
  std::vector<DatatypePtr> layouts;
  std::map<std::int64_t, DatatypePtr> plain_items;
  const auto item_for = [&](std::int64_t word) -> const DatatypePtr& {
    if (word < 0) return layouts.at(~word);
    DatatypePtr& item = plain_items[word];
    return item ? item : item = Datatype::basic(word, 1);
  };
  for (auto rest = description.subspan(1); !rest.empty();) {
    Datatype::Builder builder;
    std::int64_t runs = rest.front();
    for (rest = rest.subspan(1); runs > 0; --runs, rest = rest.subspan(words_per_run))
      builder.add(rest[0], rest[1], rest[2], item_for(rest[3]));
    layouts.push_back(builder.finish({0, extent}));
  }
  return layouts.back();
}

}  // namespace pms
