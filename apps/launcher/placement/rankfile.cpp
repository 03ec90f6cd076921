#include "placement/rankfile.hpp"

#include <algorithm>

#include "base/error.hpp"
#include "cluster/text_file.hpp"
#include "spec/words.hpp"

namespace pms {

std::vector<RankLine> read_rankfile(Text file) {
  std::vector<RankLine> ranks;
  int number = 0;
  for (std::string line : split(read_text_file(file), '\n')) {
    const std::string place = formatted("{}:{}", file, ++number);
    std::ranges::replace(line, '=', ' ');
    line = line.substr(0, std::min(line.find('#'), line.find("//")));
    require_ascii(line, place);
    const Words words = words_in(line);
    if (words.empty()) continue;
    const bool has_slots = words.size() >= 5 && is_one_of(lowercase(words[3]), "slot slots");
    if (lowercase(words[0]) != "rank" || (words.size() != 3 && !has_slots))
      fail(ErrorClass::argument, "{}: a line is like: rank 0=HOST slot=0-1", place);
    const std::size_t rank = parse_count(place + ": rank", words[1], 0);
    ranks.resize(std::max(ranks.size(), rank + 1));
    if (!ranks[rank].host.empty())
      fail(ErrorClass::argument, "{}: rank {} is given twice", place, rank);
    ranks[rank].host = words[2];
    for (std::size_t at = 4; at < words.size(); ++at) ranks[rank].slots += words[at];
  }
  const auto missing = std::ranges::find(ranks, "", &RankLine::host);
  if (ranks.empty() || missing != ranks.end())
    fail(ErrorClass::argument, "{} has no line for rank {}", file, missing - ranks.begin());
  return ranks;
}

}  // namespace pms
