// The machine file, in TOML. docs/clusters.md describes it.
#include <toml++/toml.h>

#include <map>
#include <set>
#include <sstream>

#include "base/error.hpp"
#include "cluster/machine.hpp"
#include "cluster/text_file.hpp"

namespace pms {
namespace {

constexpr int format_version = 1;

// Its text starts with the line.
[[noreturn]] void refuse(const toml::node& where, const std::string& cause) {
  fail(ErrorClass::argument, "{}: {}", std::max<unsigned>(where.source().begin.line, 1), cause);
}

template <class Parse>
auto parsed_at(const toml::node& where, Parse parse) {
  const auto text = where.value<std::string>();
  if (!text) refuse(where, "this must be a text in quotes");
  try {
    return parse(*text);
  } catch (const Error& error) {
    refuse(where, error.what());
  }
}

// A table whose keys may be in any letter case.
class Section {
 public:
  Section(const toml::node& node, const std::set<std::string>& known) : node_(node) {
    if (!node.is_table()) refuse(node, "this must be a table, as under [[host]] or [[cable]]");
    for (const auto& [key, value] : *node.as_table()) {
      const std::string name = lowercase(key.str());
      if (!known.contains(name)) refuse(value, formatted("there is no key '{}' here", key.str()));
      if (!values_.emplace(name, &value).second)
        refuse(value, formatted("'{}' is given twice", name));
    }
  }

  const toml::node* find(const std::string& key) const {
    const auto found = values_.find(key);
    return found != values_.end() ? found->second : nullptr;
  }

  const toml::node& operator[](const std::string& key) const {
    if (find(key) == nullptr) refuse(node_, formatted("'{}' is missing", key));
    return *find(key);
  }

  const toml::array& list(const std::string& key, std::optional<std::size_t> length = {}) const {
    const toml::array* array = (*this)[key].as_array();
    if (array == nullptr || array->size() != length.value_or(array->size())) {
      refuse((*this)[key], length ? formatted("'{}' must be a list of two", key)
                                  : formatted("write [[{}]]", key));
    }
    return *array;
  }

  int slots(int otherwise) const {
    if (find("slots") == nullptr) return otherwise;
    const auto number = find("slots")->value_exact<std::int64_t>();
    if (!number || *number < 1 || *number > most_slots) {
      refuse(*find("slots"), formatted("slots must be a number from 1 to {}", most_slots));
    }
    return static_cast<int>(*number);
  }

 private:
  const toml::node& node_;
  std::map<std::string, const toml::node*> values_;
};

void read_host(Machine& machine, const toml::node& node, int slots) {
  const Section section(node, {"name", "address", "slots"});
  Host host = parsed_at(section["name"], Host::named);
  if (machine.find(host.name)) refuse(node, formatted("the host {} is given twice", host.name));
  if (section.find("address") != nullptr)
    host.address = parsed_at(section["address"], Host::named).name;
  host.slots = section.slots(slots);
  machine.hosts.push_back(host);
}

Cable read_cable(const Machine& machine, const toml::node& node, std::set<std::uint32_t>& taken) {
  const Section section(node, {"hosts", "addresses"});
  Cable cable;
  for (const int end : {0, 1}) {
    cable.hosts[end] = parsed_at(section.list("hosts", 2)[end], [&](const std::string& name) {
      const auto host = machine.find(name);
      if (!host) fail(ErrorClass::argument, "there is no [[host]] named '{}'", name);
      return *host;
    });
    cable.addresses[end] =
        parsed_at(section.list("addresses", 2)[end], [&](const std::string& text) {
          const auto address = Address::parse(text);
          if (!address || *address == Address::any())
            fail(ErrorClass::argument, "'{}' is not an IPv4 address like 10.0.1.2", text);
          if (!taken.insert(address->bits).second)
            fail(ErrorClass::argument, "the address {} is given twice", text);
          return *address;
        });
  }
  if (cable.hosts[0] == cable.hosts[1]) refuse(node, "a cable joins two different hosts");
  return cable;
}

// A later format may have keys that this one has not, so its number is looked at first.
void check_version(const toml::table& root) {
  for (const auto& [key, value] : root) {
    if (lowercase(key.str()) == "version" && value.value_exact<std::int64_t>() != format_version) {
      refuse(value,
             formatted("this release reads machine files with version = {}", format_version));
    }
  }
}

Machine read_machine(const toml::table& root) {
  check_version(root);
  const Section top(root, {"version", "mesh", "management", "slots", "host", "cable"});
  Machine machine{.mesh = parsed_at(top["mesh"], Mesh::parse), .is_cabled = true};
  if (const toml::node* management = top.find("management")) {
    if (!management->is_boolean()) refuse(*management, "management must be true or false");
    machine.has_management = management->value_or(true);
  }
  for (const toml::node& host : top.list("host")) read_host(machine, host, top.slots(1));
  if (machine.mesh->size() != std::ssize(machine.hosts)) {
    refuse(top["mesh"],
           formatted("the mesh {} has {} nodes, but the file has {} hosts", machine.mesh->shape(),
                     machine.mesh->size(), machine.hosts.size()));
  }
  machine.arrange_by_names();
  if (top.find("cable") == nullptr && machine.hosts.size() == 1) return machine;
  std::set<std::uint32_t> taken;
  for (const toml::node& cable : top.list("cable"))
    machine.cables.push_back(read_cable(machine, cable, taken));
  return machine;
}

// TOML insists on UTF-8, but an editor may have written a comment in its own code page.
std::string with_plain_comments(std::string_view text) {
  std::string plain(text);
  bool in_comment = false;
  for (char& letter : plain) {
    in_comment = letter == '#' || (in_comment && letter != '\n');
    if (in_comment && (letter & 0x80) != 0) letter = '?';
  }
  return plain;
}

std::string quoted(const std::string& text) {
  std::ostringstream out;
  out << toml::toml_formatter(toml::value(text), toml::format_flags::allow_unicode_strings);
  return out.str();
}

}  // namespace

Machine parse_machine_file(std::string_view text, const std::string& name) {
  try {
    return read_machine(toml::parse(with_plain_comments(text)));
  } catch (const toml::parse_error& error) {
    fail(ErrorClass::argument, "{}:{}: {}", name, error.source().begin.line, error.description());
  } catch (const Error& error) {
    fail(ErrorClass::argument, "{}:{}", name, error.what());
  }
}

std::string machine_file_text(const Machine& machine) {
  std::string text =
      formatted("version = {}\nmesh = \"{}\"\n", format_version, machine.mesh->shape());
  for (const Host& host : machine.hosts) {
    text +=
        formatted("\n[[host]]\nname = {}\nslots = {}\n", quoted(host.login(host.name)), host.slots);
  }
  for (const auto& [hosts, addresses] : machine.cables) {
    text += formatted("\n[[cable]]\nhosts = [{}, {}]\naddresses = [\"{}\", \"{}\"]\n",
                      quoted(machine.hosts[hosts[0]].name), quoted(machine.hosts[hosts[1]].name),
                      addresses[0].text(), addresses[1].text());
  }
  return text;
}

}  // namespace pms
