#include "cluster/machine.hpp"

#include <algorithm>
#include <cstdio>

#include "base/error.hpp"
#include "cluster/text_file.hpp"

namespace pms {
namespace {

std::optional<Mesh::Coordinates> coordinates_in(const std::string& host) {
  const std::string label = lowercase(host.substr(0, host.find('.')));
  for (const char* pattern : {"s%1u%1u%1u%n", "s%3u-%3u-%3u%n"}) {
    std::array<unsigned, 3> place{};
    int length = 0;
    if (std::sscanf(label.c_str(), pattern, &place.front(), &place[1], &place[2], &length) == 3 &&
        length == std::ssize(label) && std::ranges::max(place) < 1000) {
      return {{static_cast<int>(place[0]), static_cast<int>(place[1]), static_cast<int>(place[2])}};
    }
  }
  return std::nullopt;
}

}  // namespace

Host Host::named(std::string_view login) {
  const std::size_t at = login.rfind('@');
  Host host{std::string(login.substr(at + 1))};
  if (at != std::string_view::npos) host.user = login.substr(0, at);
  host.address = host.name;
  const auto is_unfit = [](unsigned char letter) {
    return letter < ' ' || letter > '~' || letter == '/';
  };
  if (host.name.empty() || host.name.starts_with('.') || host.name.starts_with('-') ||
      login.starts_with('-') || std::ranges::any_of(login, is_unfit)) {
    fail(ErrorClass::argument, "'{}' cannot be a host's name", login);
  }
  return host;
}

std::optional<int> Machine::find(std::string_view name) const {
  const auto found = std::ranges::find(hosts, lowercase(name),
                                       [](const Host& host) { return lowercase(host.name); });
  return found != hosts.end() ? std::optional<int>(found - hosts.begin()) : std::nullopt;
}

void Machine::add(const Host& host) {
  listing.push_back({host.name, host.slots});
  const auto known = find(host.name);
  if (!known) return hosts.push_back(host);
  hosts[*known].slots = std::min(hosts[*known].slots + host.slots, most_slots);
  hosts[*known].max_slots = std::min(hosts[*known].max_slots + host.max_slots, most_slots);
}

void Machine::arrange_by_names() {
  Mesh::Coordinates extents{1, 1, 1};
  std::vector<Mesh::Coordinates> places;
  for (const Host& host : hosts) {
    const auto place = coordinates_in(host.name);
    if (!place || std::ranges::count(places, *place) != 0) return;
    for (int axis = 0; axis < Mesh::axes; ++axis)
      extents[axis] = std::max(extents[axis], (*place)[axis] + 1);
    places.push_back(*place);
  }
  const Mesh filled(extents);
  if (filled.size() != std::ssize(hosts) || (mesh && mesh->extents() != extents)) return;
  mesh = filled;
  const std::vector<Host> listed = hosts;
  for (std::size_t i = 0; i < listed.size(); ++i) hosts[index(filled.node(places[i]))] = listed[i];
}

std::vector<int> Machine::part(const Mesh& shape, int number) const {
  if (!mesh) fail(ErrorClass::argument, "--part needs a machine file, or hosts named sXYZ");
  Mesh::Coordinates counts{};
  for (int axis = 0; axis < Mesh::axes; ++axis)
    counts[axis] = mesh->extents()[axis] / shape.extents()[axis];
  const Mesh blocks(counts);
  if (number >= blocks.size()) {
    fail(ErrorClass::argument, "the mesh {} has room for {} parts of {}", mesh->shape(),
         blocks.size(), shape.shape());
  }
  std::vector<int> members;
  for (int node = 0; node < shape.size(); ++node) {
    Mesh::Coordinates place = shape.coordinates(Node{node});
    for (int axis = 0; axis < Mesh::axes; ++axis) {
      place[axis] += blocks.coordinates(Node{number})[axis] * shape.extents()[axis];
    }
    members.push_back(index(mesh->node(place)));
  }
  return members;
}

}  // namespace pms
