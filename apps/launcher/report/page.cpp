#include "report/page.hpp"

#include "base/text.hpp"
#include "mesh/grid.hpp"
#include "report/figures.hpp"
#include "report/json.hpp"
#include "report/markup.hpp"

namespace pms {
namespace {

using namespace markup;

constexpr const char* head = R"(<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<style>
body { font: 14px/1.4 sans-serif; color: #222; background: white; max-width: 1080px;
       margin: 16px auto; padding: 0 16px }
h1 { font-size: 20px; margin: 0 }
h2 { font-size: 16px; margin: 14px 0 0 }
p { margin: 6px 0 }
main { display: flex; flex-wrap: wrap; gap: 0 32px }
section { flex: 1 1 440px; min-width: 0 }
#mesh, #times { flex-basis: 560px }
#matrix, #calls { flex-basis: 340px }
#command { white-space: pre-wrap; overflow-wrap: anywhere }
#advice { background: #fff3d6; padding: 6px 10px }
.note { color: #555; font-size: 12px }
.key { white-space: nowrap; font-size: 12px; margin-right: 8px }
.key i { display: inline-block; width: 10px; height: 10px; margin-right: 4px }
svg { max-width: 100%; font-size: 11px; vertical-align: top }
#mesh svg { margin-right: 16px }
circle { fill: white; stroke: #555 }
text { pointer-events: none }
.middle { text-anchor: middle }
.end { text-anchor: end }
table { border-collapse: collapse; font-size: 12px }
td, th { text-align: right; padding: 1px 0 1px 18px }
td:first-child, th:first-child { text-align: left; padding-left: 0 }
</style>
)";

std::string section(const char* id, const char* title, const char* note, const std::string& body) {
  return formatted("<section id=\"{}\"><h2>{}</h2>\n<p class=\"note\">{}</p>\n{}</section>\n", id,
                   title, note, body);
}

std::string summary(const Report& report) {
  Loads all;
  for (const Loads& loads : report.by_hops) all += loads;
  std::string html = formatted(
      "<p id=\"summary\">{} rank{} on the mesh {}, link {}; exit status {}. The program sent {}, "
      "and collectives {}.{} Forwarded for the program: {}.</p>\n",
      report.mesh.size(), report.mesh.size() == 1 ? "" : "s", report.mesh.shape(),
      link_names[static_cast<int>(report.link)], report.status, bytes(all.program.bytes),
      bytes(all.collective.bytes),
      all.window().messages != 0 ? " Windows moved " + bytes(all.window().bytes) + "." : "",
      bytes(report.forwarded));
  if (report.advice) html += formatted("<p id=\"advice\">{}.</p>\n", advice_in_words(report));
  return html;
}

std::string call_table(const Report& report) {
  double whole = 1e-9;
  for (const RankRecord& record : report.ranks) whole += record.seconds;
  std::string html = "<table><tr><th>Call<th>Count<th>Time<th>Share\n";
  for (const auto& [name, count, seconds] : report.calls) {
    html += formatted("<tr><td>{}<td>{}<td>{}<td>{:.1f}%\n", escaped(name), count,
                      duration(seconds), 100 * seconds / whole);
  }
  return html + "</table>\n";
}

// Only a '<' could end the element early, and JSON has another way to write it.
std::string data_block(const Report& report) {
  std::string html = R"(<script type="application/json" id="data">)";
  for (const char letter : as_json(report)) letter == '<' ? html += "\\u003c" : html += letter;
  return html + "</script>\n";
}

}  // namespace

std::string advice_in_words(const Report& report) {
  if (!report.advice) return "";
  return formatted("--grid {} would cut forwarded bytes from {} to {}",
                   format_extents(report.advice->grid), bytes(report.forwarded),
                   bytes(report.advice->forwarded));
}

bool starts_a_page(std::string_view text) {
  const std::string_view own = head;
  return text.starts_with(own.substr(0, own.find("<style>")));
}

std::string as_page(const Report& report) {
  std::string command;
  for (const std::string& word : report.command) command += (command.empty() ? "" : " ") + word;
  return head +
         formatted(
             "<title>Traffic of {}</title>\n<h1>Traffic of <code id=\"command\">{}</code></h1>\n",
             escaped(report.command.front()), escaped(command)) +
         summary(report) + "<main>\n" +
         section("mesh", "Load on each cable",
                 "Along the mesh's routes, both ways. Circles are ranks; y runs down and z across, "
                 "and slanted cables join the panels.",
                 draw_mesh(report)) +
         section("matrix", "From rank to rank", "A row is a sender.", draw_matrix(report)) +
         section("hops", "Hops", "Bars are bytes.", draw_hops(report)) +
         section("sizes", "Message sizes", "Bars are messages.", draw_sizes(report)) +
         section("times", "Each rank's time",
                 "A call's time includes waiting, and other ranks' turns on a shared core.",
                 draw_times(report)) +
         section("calls", "Calls", "Summed over the ranks.", call_table(report)) + "</main>\n" +
         data_block(report) + "</html>\n";
}

}  // namespace pms
