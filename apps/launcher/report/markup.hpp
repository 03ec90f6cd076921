// Pieces of HTML and SVG. Whatever takes `words` escapes them.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace pms::markup {

std::string escaped(std::string_view words);
// "1.5 MiB", "20 ms"
std::string bytes(std::uint64_t count);
std::string duration(double seconds);
// From pale at 0 to dark at 1.
std::string shade(double share);

std::string svg(double width, double height, std::string_view description, std::string_view body);
// `style` is a class: "middle", "end" or none.
std::string text(double x, double y, std::string_view words, std::string_view style = "");
// The words appear under the pointer.
std::string box(double x, double y, double width, double height, std::string_view colour,
                std::string_view words);
std::string circle(int x, int y, int radius, std::string_view words);
// From (x, y), so far across and down. `style` is a class.
std::string line(int x, int y, int across, int down, std::string_view colour, double width,
                 std::string_view style, std::string_view words);
std::string swatch(std::string_view colour, std::string_view words);

}  // namespace pms::markup
