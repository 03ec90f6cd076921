#include "spec/output_format.hpp"

#include <unistd.h>

#include <algorithm>
#include <ctime>
#include <map>

#include "base/error.hpp"
#include "base/system.hpp"
#include "cluster/text_file.hpp"
#include "spec/words.hpp"

namespace pms {
namespace {

// A pattern that stands for exactly this file's name.
std::string literal_name(const std::string& option, const std::string& name) {
  if (name.empty()) fail(ErrorClass::argument, "{} needs the name of a file or folder", option);
  std::string pattern;
  for (const char letter : name) pattern.append(letter == '%' ? 2 : 1, letter);
  return pattern;
}

// Replaces each field by what `replace` makes of its letter, which is 0 at the end of the text.
template <class Replace>
std::string replace_fields(std::string_view pattern, Replace replace) {
  std::string text;
  for (std::size_t at = 0; at < pattern.size(); ++at) {
    if (pattern[at] != '%') {
      text += pattern[at];
    } else {
      text += replace(++at < pattern.size() ? pattern[at] : '\0');
    }
  }
  return text;
}

std::string translate(const std::string& option, const std::string& pattern,
                      const std::map<char, std::string>& fields, const char* known) {
  return replace_fields(pattern, [&](char letter) {
    if (!fields.contains(letter))
      fail(ErrorClass::argument, "{} knows {} and %%, but has '{}'", option, known, pattern);
    return fields.at(letter);
  });
}

void follow_directive(OutputFormat& format, const std::string& directive) {
  const std::size_t equals = directive.find('=');
  const std::string value = equals == std::string::npos ? "" : directive.substr(equals + 1);
  const std::string name =
      completed("--output", directive.substr(0, equals),
                "tag tag-detailed tag-fullname rank timestamp xml merge-stderr-to-stdout directory "
                "filename copy nocopy raw");
  if (name == "directory") {
    format.files.fill({literal_name("--output dir=", value) + "/%n/rank.%R/%s", true});
  } else if (name == "filename") {
    const std::string stem = literal_name("--output file=", value) + ".%n.%R";
    format.files = {{{stem + ".out", true}, {stem + ".err", true}}};
  } else if (equals != std::string::npos) {
    fail(ErrorClass::argument, "--output {} takes no value, but has '{}'", name, value);
  }
  const std::map<std::string, std::string> tags{{"tag", "[1,%r]"},
                                                {"tag-detailed", "[%n,%r][%h:%P]"},
                                                {"tag-fullname", "[%n,%r]"},
                                                {"rank", "[%r]"}};
  if (tags.contains(name)) format.tag = tags.at(name);
  if (name == "timestamp") format.timestamps = true;
  if (name == "xml") format.xml = true;
  if (name == "merge-stderr-to-stdout") format.merges_errors = true;
  if (name == "raw") format.raw = true;
  for (OutputFormat::File& file : format.files) {
    if (name == "copy" || name == "nocopy") file.is_copy = name == "copy";
  }
}

std::string date_and_time() {
  const std::time_t now = std::time(nullptr);
  std::tm parts{};
  std::array<char, 64> text{};
  return {text.data(),
          std::strftime(text.data(), text.size(), "%a %b %e %T %Y", localtime_r(&now, &parts))};
}

std::string field(char letter, const PatternFields& fields) {
  switch (letter) {
    case 'r': return std::to_string(fields.rank);
    case 'R': return formatted("{:0{}}", fields.rank, std::to_string(fields.ranks).size());
    case 'h': return fields.host;
    case 'p': return std::to_string(fields.host_number);
    case 'g': return "0";
    case 't': {
      const auto passed = std::chrono::steady_clock::now() - fields.start;
      return std::to_string(std::chrono::floor<std::chrono::seconds>(passed).count());
    }
    case 'P': return std::to_string(fields.process);
    case 'd': return date_and_time();
    case 's': return fields.stream == Stream::output ? "stdout" : "stderr";
    case 'j': return std::to_string(fields.copy.value_or(0) + 1);
    case 'n': {
      static const std::string name = formatted("pmsrun-{}-{}@1", host_name(), getpid());
      return name;
    }
    case 'c': return fields.copy ? formatted(".{}", *fields.copy) : "";
    default: return "%";
  }
}

}  // namespace

void OutputFormat::write_xml_file(const std::string& name) {
  xml = true;
  files.fill({literal_name("--xml-file", name) + "%c", false});
}

void OutputFormat::write_rank_folders(const std::string& option, const std::string& text) {
  const std::size_t colon = std::min(text.find(':'), text.size());
  std::string job = "/%j";
  bool is_copy = true;
  for (const std::string& word : split(text.substr(std::min(colon + 1, text.size())), ',')) {
    if (lowercase(word) == "nojobid") {
      job = "%c";
    } else if (lowercase(word) == "nocopy") {
      is_copy = false;
    } else if (!word.empty()) {
      fail(ErrorClass::argument, "{} takes nojobid and nocopy after a colon, not '{}'", option,
           word);
    }
  }
  files.fill({literal_name(option, text.substr(0, colon)) + job + "/rank.%R/%s", is_copy});
}

// Qualifiers follow a colon, and hold for the files wherever in the list those are named.
void OutputFormat::follow_directives(const std::string& list) {
  as_open_mpi_5 = true;
  Words words;
  for (const std::string& directive : split(list, ',')) {
    for (const std::string& word : split(directive, ':')) words.push_back(word);
  }
  std::erase(words, "");
  if (words.empty()) words.emplace_back();
  std::ranges::stable_partition(
      words, [](const std::string& word) { return word.find('=') != std::string::npos; });
  for (const std::string& word : words) follow_directive(*this, word);
}

void OutputFormat::redirect(Stream stream, const std::string& option,
                            const std::string& hydra_pattern) {
  if (hydra_pattern.empty()) fail(ErrorClass::argument, "{} needs the name of a file", option);
  const char* suffix = hydra_pattern.starts_with("/dev/") ? "" : "%c";
  files[output_number(stream)] = {from_hydra_pattern(option, hydra_pattern) + suffix, false};
}

bool OutputFormat::has_labels() const {
  return !tag.empty() || timestamps || !prefixes[0].empty() || !prefixes[1].empty();
}

std::string OutputFormat::label(Stream stream) const {
  if (xml) return timestamps ? R"(<%s rank="%r" timestamp="%d">)" : R"(<%s rank="%r">)";
  const std::string& prefix = prefixes[output_number(stream)];
  if (tag.empty() && !timestamps) return prefix;
  const char* time = as_open_mpi_5 ? "[%d]" : "%d";
  return (timestamps ? time : "") + tag + (as_open_mpi_5 ? "<%s>: " : "<%s>:") + prefix;
}

std::string from_hydra_pattern(const std::string& option, const std::string& text) {
  return translate(option, text,
                   {{'r', "%r"}, {'h', "%h"}, {'p', "%p"}, {'g', "%g"}, {'t', "%t"}, {'%', "%%"}},
                   "%r, %h, %p, %g, %t");
}

std::string from_mpiexec_prefix(const std::string& variable, const std::string& text) {
  return translate(variable, text, {{'d', "%r"}, {'w', "%g"}, {'%', "%%"}}, "%d, %w");
}

std::string expand(std::string_view pattern, const PatternFields& fields) {
  return replace_fields(pattern, [&](char letter) { return field(letter, fields); });
}

std::string escaped_for_xml(std::string_view text) {
  std::string escaped;
  for (const char letter : text) {
    if (letter == '<' || letter == '>' || letter == '&') {
      escaped += letter == '<' ? "&lt;" : letter == '>' ? "&gt;" : "&amp;";
    } else if (static_cast<unsigned char>(letter) < ' ') {
      escaped += formatted("&#{:03};", static_cast<int>(letter));
    } else {
      escaped += letter;
    }
  }
  return escaped;
}

}  // namespace pms
