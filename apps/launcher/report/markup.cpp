#include "report/markup.hpp"

#include "base/text.hpp"

namespace pms::markup {
namespace {

std::string three_digits(double value, const char* unit) {
  return value < 100 ? formatted("{:.3g} {}", value, unit) : formatted("{:.0f} {}", value, unit);
}

}  // namespace

std::string escaped(std::string_view words) {
  std::string result;
  for (const char letter : words) {
    const bool is_special = std::string_view("&<>\"'").find(letter) != std::string_view::npos;
    result += is_special ? formatted("&#{};", static_cast<int>(letter)) : std::string(1, letter);
  }
  return result;
}

std::string bytes(std::uint64_t count) {
  auto value = static_cast<double>(count);
  for (const char* unit : {"B", "KiB", "MiB", "GiB"}) {
    if (value < 1024) return three_digits(value, unit);
    value /= 1024;
  }
  return three_digits(value, "TiB");
}

std::string duration(double seconds) {
  if (seconds >= 1) return three_digits(seconds, "s");
  return seconds >= 1e-3 ? three_digits(1e3 * seconds, "ms") : three_digits(1e6 * seconds, "µs");
}

std::string shade(double share) {
  return formatted("hsl({:.0f},75%,{:.0f}%)", 195 + 30 * share, 80 - 55 * share);
}

std::string svg(double width, double height, std::string_view description, std::string_view body) {
  return formatted(R"(<svg width="{0}" viewBox="0 0 {0} {1}" role="img" aria-label="{2}">)"
                   "\n{3}</svg>\n",
                   width, height, escaped(description), body);
}

std::string text(double x, double y, std::string_view words, std::string_view style) {
  return formatted("<text x=\"{:.1f}\" y=\"{:.1f}\" class=\"{}\">{}</text>\n", x, y, style,
                   escaped(words));
}

std::string box(double x, double y, double width, double height, std::string_view colour,
                std::string_view words) {
  return formatted(R"(<rect x="{:.1f}" y="{:.1f}" width="{:.1f}" height="{:.1f}" fill="{}">)"
                   "<title>{}</title></rect>\n",
                   x, y, width, height, colour, escaped(words));
}

std::string circle(int x, int y, int radius, std::string_view words) {
  return formatted("<circle cx=\"{}\" cy=\"{}\" r=\"{}\"><title>{}</title></circle>\n", x, y,
                   radius, escaped(words));
}

std::string line(int x, int y, int across, int down, std::string_view colour, double width,
                 std::string_view style, std::string_view words) {
  return formatted(R"(<path class="{}" d="M{} {}l{} {}" stroke="{}" stroke-width="{:.1f}">)"
                   "<title>{}</title></path>\n",
                   style, x, y, across, down, colour, width, escaped(words));
}

std::string swatch(std::string_view colour, std::string_view words) {
  return formatted(R"(<span class="key"><i style="background:{}"></i>{}</span> )", colour,
                   escaped(words));
}

}  // namespace pms::markup
