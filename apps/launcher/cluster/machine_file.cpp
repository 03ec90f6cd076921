// The machine file, in TOML. docs/clusters.md describes it.
#include <set>
#include <sstream>

#include "base/error.hpp"
#include "cluster/machine.hpp"
#include "files/error.hpp"
#include "toml/document.hpp"

namespace pms {
namespace {

using files::refuse;
using files::Section;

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

const toml::array& tables_in(const Section& section, const char* key) {
  if (!section[key].is_array()) refuse(section[key], formatted("write [[{}]]", key));
  return *section[key].as_array();
}

const toml::array& pair_in(const Section& section, const char* key) {
  const toml::array* array = section[key].as_array();
  if (array == nullptr || array->size() != 2)
    refuse(section[key], formatted("'{}' must be a list of two", key));
  return *array;
}

int slots_in(const Section& section, int otherwise) {
  if (!section.has("slots")) return otherwise;
  return static_cast<int>(section.whole_number("slots", 1, most_slots));
}

void read_host(Machine& machine, const toml::node& node, int slots) {
  const Section section(node, {"name", "address", "slots"}, "[[host]]");
  Host host = parsed_at(section["name"], Host::named);
  if (machine.find(host.name)) refuse(node, formatted("the host {} is given twice", host.name));
  if (section.has("address")) host.address = parsed_at(section["address"], Host::named).name;
  host.slots = slots_in(section, slots);
  machine.hosts.push_back(host);
}

Cable read_cable(const Machine& machine, const toml::node& node, std::set<Address>& taken) {
  const Section section(node, {"hosts", "addresses"}, "[[cable]]");
  Cable cable;
  for (const int end : {0, 1}) {
    cable.hosts[end] = parsed_at(pair_in(section, "hosts")[end], [&](const std::string& name) {
      const auto host = machine.find(name);
      if (!host) fail(ErrorClass::argument, "there is no [[host]] named '{}'", name);
      return *host;
    });
    cable.addresses[end] =
        parsed_at(pair_in(section, "addresses")[end], [&](const std::string& text) {
          const std::size_t zone = text.find('%');
          const auto address = Address::parse(text.substr(0, zone));
          if (!address || *address == Address::any() || *address == Address::ipv4({})) {
            fail(ErrorClass::argument,
                 "'{}' is not an IPv4 address like 10.0.1.2, or an IPv6 address like fe80::2%eth1",
                 text);
          }
          if (zone != std::string::npos) cable.ports[end] = text.substr(zone + 1);
          if (zone != std::string::npos && (!address->is_link_local() || cable.ports[end].empty()))
            fail(ErrorClass::argument,
                 "in '{}', % must join a link-local address to the name of its port", text);
          if (!address->is_link_local() && !taken.insert(*address).second)
            fail(ErrorClass::argument, "the address {} is given twice", text);
          return *address;
        });
  }
  if (cable.hosts[0] == cable.hosts[1]) refuse(node, "a cable joins two different hosts");
  return cable;
}

Machine read_machine(const toml::table& root) {
  const Section top(root, {"version", "mesh", "management", "slots", "host", "cable"});
  Machine machine{.mesh = parsed_at(top["mesh"], Mesh::parse), .is_cabled = true};
  if (top.has("management")) machine.has_management = top.boolean("management");
  for (const toml::node& host : tables_in(top, "host")) read_host(machine, host, slots_in(top, 1));
  if (machine.mesh->size() != std::ssize(machine.hosts)) {
    refuse(top["mesh"],
           formatted("the mesh {} has {} nodes, but the file has {} hosts", machine.mesh->shape(),
                     machine.mesh->size(), machine.hosts.size()));
  }
  machine.arrange_by_names();
  if (!top.has("cable") && machine.hosts.size() == 1) return machine;
  std::set<Address> taken;
  for (const toml::node& cable : tables_in(top, "cable"))
    machine.cables.push_back(read_cable(machine, cable, taken));
  return machine;
}

bool is_hostfile(std::string_view text) try {
  return !parse_hostfile(text, "").hosts.empty();
} catch (const Error&) {
  return false;
}

std::string quoted(const std::string& text) {
  std::ostringstream out;
  out << toml::toml_formatter(toml::value(text), toml::format_flags::allow_unicode_strings);
  return out.str();
}

}  // namespace

Machine parse_machine_file(std::string_view text, const std::string& name) {
  try {
    return read_machine(files::parse_toml(text, name, files::Format::cluster_machine));
  } catch (const files::Error& error) {
    fail(ErrorClass::argument, "{}{}", error.what(),
         is_hostfile(text) ? "; give a list of hosts to --hostfile instead" : "");
  }
}

std::string machine_file_text(const Machine& machine) {
  std::string text =
      formatted("version = {}\nmesh = \"{}\"\n", files::toml_format_version, machine.mesh->shape());
  for (const Host& host : machine.hosts) {
    text +=
        formatted("\n[[host]]\nname = {}\nslots = {}\n", quoted(host.login(host.name)), host.slots);
  }
  for (const Cable& cable : machine.cables) {
    const auto name = [&](int end) { return quoted(machine.hosts[cable.hosts[end]].name); };
    const auto address = [&](int end) {
      return quoted(cable.addresses[end].text() +
                    (cable.ports[end].empty() ? "" : "%" + cable.ports[end]));
    };
    text += formatted("\n[[cable]]\nhosts = [{}, {}]\naddresses = [{}, {}]\n", name(0), name(1),
                      address(0), address(1));
  }
  return text;
}

}  // namespace pms
