#include "report/json.hpp"

#include <nlohmann/json.hpp>

#include "mesh/grid.hpp"

namespace pms {
namespace {

using Json = nlohmann::ordered_json;

constexpr int format_version = 1;

Json with_loads(Json row, const Loads& loads) {
  row["messages"] = loads.program.messages;
  row["bytes"] = loads.program.bytes;
  row["collective_messages"] = loads.collective.messages;
  row["collective_bytes"] = loads.collective.bytes;
  row["window_messages"] = loads.window().messages;
  row["window_bytes"] = loads.window().bytes;
  return row;
}

void add_rank(Json& json, const Report& report, const RankRecord& record) {
  const int rank = index(record.rank);
  Json calls = Json::object();
  for (const auto& [name, count, seconds] : record.calls)
    calls[name] = {{"count", count}, {"seconds", seconds}};
  json["ranks"].push_back({{"rank", rank},
                           {"node", report.mesh.name(report.nodes[rank])},
                           {"host", report.hosts[rank]},
                           {"seconds", record.seconds},
                           {"calls", calls}});
  for (const auto& [to, loads] : record.flows) {
    const int hops = report.mesh.hops(report.nodes[rank], report.nodes[to]);
    json["pairs"].push_back(with_loads({{"from", rank}, {"to", to}, {"hops", hops}}, loads));
  }
}

void add_cables(Json& json, const Report& report, Node node) {
  for (const Direction direction : directions) {
    const Node other = report.mesh.neighbour(node, direction);
    if (!is_forward(direction) || other == node) continue;
    json["cables"].push_back({{"from", report.mesh.name(node)},
                              {"to", report.mesh.name(other)},
                              {"direction", name_of(direction)},
                              {"bytes", report.bytes_leaving(node, direction)},
                              {"bytes_back", report.bytes_leaving(other, opposite(direction))}});
  }
}

}  // namespace

std::string as_json(const Report& report) {
  Json json{{"format", format_version},
            {"release", PMS_VERSION},
            {"command", report.command},
            {"status", report.status},
            {"mesh", report.mesh.extents()},
            {"link", link_names[static_cast<int>(report.link)]},
            {"forwarded_bytes", report.forwarded},
            {"advice", nullptr}};
  if (report.advice) {
    json["advice"] = {{"grid", format_extents(report.advice->grid)},
                      {"forwarded_bytes", report.advice->forwarded}};
  }
  for (const char* list : {"ranks", "pairs", "cables", "hops", "sizes"}) json[list] = Json::array();
  for (const RankRecord& record : report.ranks) add_rank(json, report, record);
  for (int node = 0; node < report.mesh.size(); ++node) add_cables(json, report, Node{node});
  for (std::size_t hops = 0; hops < report.by_hops.size(); ++hops)
    json["hops"].push_back(with_loads({{"hops", hops}}, report.by_hops[hops]));
  for (std::size_t digits = 0; digits < report.sizes.size(); ++digits) {
    if (report.sizes[digits].total().messages == 0) continue;
    json["sizes"].push_back(
        with_loads({{"at_least", Profile::least_size(digits)}}, report.sizes[digits]));
  }
  return json.dump(-1, ' ', true, Json::error_handler_t::replace) + '\n';
}

bool starts_a_report(std::string_view text) {
  return text.starts_with(R"({"format":)") &&
         text.find(R"(,"release":")") != std::string_view::npos;
}

}  // namespace pms
