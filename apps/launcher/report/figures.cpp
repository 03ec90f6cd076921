#include "report/figures.hpp"

#include <algorithm>
#include <map>

#include "base/text.hpp"
#include "report/markup.hpp"

namespace pms {
namespace {

using namespace markup;

constexpr const char* idle_colour = "#e4e4e4";
constexpr const char* other_colour = "#777";
// Okabe and Ito's, which the colour-blind can tell apart.
constexpr std::array colours{"#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00"};

double share_of(std::uint64_t part, std::uint64_t whole) {
  return whole == 0 ? 0 : static_cast<double>(part) / static_cast<double>(whole);
}

std::string scale_key(std::uint64_t most) {
  std::string key = "<p>" + swatch(idle_colour, "nothing");
  for (const int quarters : {1, 2, 4}) {
    if (most != 0) key += swatch(shade(quarters / 4.0), bytes(most * quarters / 4));
  }
  return key + "</p>\n";
}

// One panel for each x, with y down and z across.
class MeshDrawing {
 public:
  explicit MeshDrawing(const Report& report)
      : report_(report), mesh_(report.mesh), rank_on_(mesh_.size()) {
    for (int rank = 0; rank < mesh_.size(); ++rank) {
      const Node node = report.nodes[rank];
      rank_on_[index(node)] = rank;
      for (const Direction direction : directions)
        most_ = std::max(most_, both_ways(node, direction));
    }
  }

  std::string panels() const {
    std::string html;
    for (int x = 0; x < mesh_.extents()[0]; ++x) html += panel(x);
    return html + scale_key(most_);
  }

 private:
  static constexpr int pitch = 64, radius = 12, heading = 16;

  std::uint64_t both_ways(Node node, Direction direction) const {
    return report_.bytes_leaving(node, direction) +
           report_.bytes_leaving(mesh_.neighbour(node, direction), opposite(direction));
  }

  // Each node draws its half of a cable, so those that close a ring need no case of their own.
  std::string half_cable(int across, int down, Node node, Direction direction) const {
    constexpr std::array<std::array<int, 2>, Mesh::axes> reach{
        {{21, -21}, {0, pitch / 2}, {pitch / 2, 0}}};
    const Node other = mesh_.neighbour(node, direction);
    if (other == node) return "";
    const auto [right, lower] = reach[axis_of(direction)];
    const int sign = is_forward(direction) ? 1 : -1;
    const double share = share_of(both_ways(node, direction), most_);
    return line(across, down, sign * right, sign * lower, share == 0 ? idle_colour : shade(share),
                2 + 7 * share, "cable",
                formatted("{} {} {}: {} out, {} back", mesh_.name(node), name_of(direction),
                          mesh_.name(other), bytes(report_.bytes_leaving(node, direction)),
                          bytes(report_.bytes_leaving(other, opposite(direction)))));
  }

  std::string panel(int x) const {
    const int rows = mesh_.extents()[1], columns = mesh_.extents()[2];
    std::string body = text(4, 12, formatted("x = {}", x));
    for (int place = 0; place < rows * columns; ++place) {
      const Node node = mesh_.node({x, place / columns, place % columns});
      const int across = place % columns * pitch + pitch / 2;
      const int down = place / columns * pitch + pitch / 2 + heading;
      for (const Direction direction : directions)
        body += half_cable(across, down, node, direction);
      body += circle(across, down, radius, mesh_.name(node));
      body += text(across, down + 4, std::to_string(rank_on_[index(node)]), "middle");
    }
    return svg(columns * pitch, rows * pitch + heading, formatted("The cables at x = {}", x), body);
  }

  const Report& report_;
  const Mesh& mesh_;
  std::vector<int> rank_on_;
  std::uint64_t most_ = 0;
};

using Bar = std::pair<std::string, Loads>;

// The length of a bar is its `measure`.
std::string draw_bars(const std::vector<Bar>& bars, std::uint64_t Load::* measure,
                      std::string_view description) {
  constexpr double left = 78, longest = 220, row = 18;
  std::uint64_t most = 0;
  for (const auto& [label, loads] : bars) most = std::max(most, loads.total().*measure);
  const auto in_words = [](const Load& load) {
    return formatted("{} in {} message{}", bytes(load.bytes), load.messages,
                     load.messages == 1 ? "" : "s");
  };
  std::string body;
  double top = 0;
  for (const auto& [label, loads] : bars) {
    body += text(left - 6, top + 12, label, "end");
    double end = left;
    const auto* colour = colours.begin();
    for (const Load& load : {loads.program, loads.collective, loads.window()}) {
      const double length = longest * share_of(load.*measure, most);
      body +=
          box(std::exchange(end, end + length), top, length, row - 3, *colour++, in_words(load));
    }
    body += text(end + 5, top + 12, in_words(loads.total()));
    top += row;
  }
  return svg(500, top + 1, description, body) + "<p>" + swatch(colours[0], "the program's sends") +
         swatch(colours[1], "collectives") + swatch(colours[2], "windows") + "</p>\n";
}

}  // namespace

std::string draw_mesh(const Report& report) { return MeshDrawing(report).panels(); }

std::string draw_matrix(const Report& report) {
  constexpr int most_cells = 64;
  constexpr double left = 30, top = 18, side = 288;
  const int ranks = report.mesh.size();
  const int group = (ranks + most_cells - 1) / most_cells;
  const int cells = (ranks + group - 1) / group;
  const double cell = side / cells;
  std::map<std::pair<int, int>, std::uint64_t> sums;
  std::uint64_t most = 0;
  for (const RankRecord& record : report.ranks) {
    for (const auto& [to, loads] : record.flows)
      most = std::max(most, sums[{index(record.rank) / group, to / group}] += loads.total().bytes);
  }
  const auto name = [&](int place) {
    const int first = place * group, last = std::min(ranks, first + group) - 1;
    return first == last ? formatted("rank {}", first) : formatted("ranks {}-{}", first, last);
  };
  std::string body = box(left, top, side, side, idle_colour, "nothing");
  for (const auto& [pair, sum] : sums) {
    body += box(left + pair.second * cell, top + pair.first * cell, cell, cell,
                shade(share_of(sum, most)),
                formatted("{} to {}: {}", name(pair.first), name(pair.second), bytes(sum)));
  }
  for (int place = 0; place < cells; place += (cells + 7) / 8) {
    const std::string label = std::to_string(place * group);
    body += text(left + (place + 0.5) * cell, top - 5, label, "middle") +
            text(left - 4, top + (place + 0.5) * cell + 4, label, "end");
  }
  return svg(left + side + 10, top + side, "Bytes from rank to rank", body) + scale_key(most);
}

std::string draw_hops(const Report& report) {
  std::vector<Bar> bars;
  bars.reserve(report.by_hops.size());
  for (std::size_t hops = 0; hops < report.by_hops.size(); ++hops) {
    bars.emplace_back(hops == 0 ? "to itself" : formatted("{} hop{}", hops, hops == 1 ? "" : "s"),
                      report.by_hops[hops]);
  }
  return draw_bars(bars, &Load::bytes, "Bytes by hops");
}

std::string draw_sizes(const Report& report) {
  std::vector<Bar> bars;
  for (std::size_t digits = 0; digits < report.sizes.size(); ++digits) {
    if (report.sizes[digits].total().messages == 0) continue;
    bars.emplace_back(digits == 0 ? "empty" : "from " + bytes(Profile::least_size(digits)),
                      report.sizes[digits]);
  }
  return draw_bars(bars, &Load::messages, "Messages by size");
}

std::string draw_times(const Report& report) {
  constexpr double left = 34, width = 520;
  const int ranks = report.mesh.size();
  const double row = std::clamp(352.0 / ranks, 1.0, 16.0), bar = row > 4 ? row - 1 : row;
  const std::size_t named = std::min(colours.size(), report.calls.size());
  double longest = 1e-9;
  for (const RankRecord& record : report.ranks)
    longest = std::max({longest, record.seconds, record.seconds_in_calls()});

  std::string body;
  for (int rank = 0; rank < ranks; ++rank) {
    const RankRecord& record = report.ranks[rank];
    double used = 0;
    const auto add = [&](double seconds, const char* colour, std::string_view name) {
      if (seconds <= 0) return;
      body += box(left + width * used / longest, rank * row, width * seconds / longest, bar, colour,
                  formatted("rank {}, {}: {}", rank, name, duration(seconds)));
      used += seconds;
    };
    for (std::size_t place = 0; place < named; ++place) {
      const auto call =
          std::ranges::find(record.calls, report.calls[place].name, &RankRecord::Call::name);
      if (call != record.calls.end()) add(call->seconds, colours[place], call->name);
    }
    add(record.seconds_in_calls() - used - 1e-12, other_colour, "other calls");
    add(record.seconds - used, idle_colour, "outside MPI");
    if (rank % ((ranks + 15) / 16) == 0)
      body += text(left - 4, rank * row + std::max(9.0, row / 2 + 3), std::to_string(rank), "end");
  }
  body += text(left, ranks * row + 13, "0") +
          text(left + width, ranks * row + 13, duration(longest), "end");
  std::string key;
  for (std::size_t place = 0; place < named; ++place)
    key += swatch(colours[place], report.calls[place].name);
  return svg(left + width, ranks * row + 17, "Each rank's time by call", body) + "<p>" + key +
         swatch(other_colour, "other calls") + swatch(idle_colour, "outside MPI") + "</p>\n";
}

}  // namespace pms
