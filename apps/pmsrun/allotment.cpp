#include "pmsrun/allotment.hpp"

#include <unistd.h>

#include <fstream>
#include <numeric>
#include <random>

#include "base/error.hpp"
#include "cluster/text_file.hpp"
#include "mesh/embedding.hpp"
#include "pmsrun/staging.hpp"
#include "pmsrun/supervisor.hpp"

namespace pms {
namespace {

std::optional<Machine> given_machine(const Options& options) {
  if (!options.machine_file.empty())
    return parse_machine_file(read_text_file(options.machine_file), options.machine_file);
  if (!options.hostfile.empty())
    return parse_hostfile(read_text_file(options.hostfile), options.hostfile);
  if (!options.host_list.empty()) return parse_host_list(options.host_list);
  return slurm_allocation();
}

// The hosts of this job, in the order of their mesh if they form one.
struct Share {
  std::vector<int> hosts;
  std::optional<Mesh> mesh;
};

Share share_of(const Machine& machine, const Options& options, bool is_given) {
  if (options.part)
    return {machine.part(*options.part, options.part_number + options.copy), options.part};
  const int count = static_cast<int>(machine.hosts.size());
  const int copies = is_given && count > 1 ? options.copies : 1;
  if (copies > 1 && machine.is_cabled)
    fail(ErrorClass::argument, "on a cabled machine, --copies needs the shape of a --part");
  if (count < copies)
    fail(ErrorClass::argument, "{} hosts are too few for {} copies", count, copies);
  Share share{std::vector<int>(count / copies), copies == 1 ? machine.mesh : std::nullopt};
  std::iota(share.hosts.begin(), share.hosts.end(),
            copies == 1 ? 0 : options.copy * (count / copies));
  return share;
}

// One host has a card for each node only if they are simulated, and then it knows their cabling.
Mesh simulated_mesh(const Options& options) {
  std::string shape;
  if (!(std::ifstream("/sys/module/pms_sim/parameters/mesh") >> shape)) {
    fail(ErrorClass::other,
         "--link pms needs a card for each rank, and this host has no simulated cards; "
         "name hosts that have one, run the program with pms-vm, or use --link emu");
  }
  const Mesh cabled = Mesh::parse(shape);
  if (options.mesh && options.mesh->shape() != cabled.shape()) {
    fail(ErrorClass::argument, "the cards are cabled as {0}, not {1}; use --mesh {0}",
         cabled.shape(), options.mesh->shape());
  }
  if (options.ranks.value_or(cabled.size()) != cabled.size()) {
    fail(ErrorClass::argument, "the cards are cabled as {}; use -n {}", cabled.shape(),
         cabled.size());
  }
  return cabled;
}

// Each rank's host. Slots are filled in turn, and again if they run out; a mesh of hosts, and
// --map-by node, share the ranks out evenly instead.
std::vector<int> deal(const Machine& machine, const Share& share, const Options& options,
                      int ranks) {
  const int hosts = static_cast<int>(share.hosts.size());
  std::vector<int> counts(hosts);
  for (int left = ranks, round = 0; left > 0; ++round) {
    const int before = left;
    for (int i = 0; i < hosts; ++i) {
      const Host& host = machine.hosts[share.hosts[i]];
      const int at_once = options.round_robin || round > 0 || (share.mesh && ranks % hosts == 0)
                              ? 1
                              : options.per_host.value_or(host.slots);
      const int taken =
          std::min({at_once, left, options.per_host.value_or(host.max_slots) - counts[i]});
      counts[i] += taken;
      left -= taken;
    }
    if (left == before) {
      fail(ErrorClass::argument, "{} allows only {} of the {} ranks",
           options.per_host ? "-npernode" : "max_slots", ranks - left, ranks);
    }
  }
  std::vector<int> dealt;
  for (int i = 0; std::ssize(dealt) < ranks; i = (i + 1) % hosts) {
    const int taken = options.round_robin ? std::min(counts[i], 1) : counts[i];
    dealt.insert(dealt.end(), taken, share.hosts[i]);
    counts[i] -= taken;
  }
  return dealt;
}

// The hosts' mesh with each host grown to a block: the block that makes the whole most like a cube.
Mesh grown(const Mesh& hosts, int ranks_each) {
  Mesh::Coordinates best{};
  std::pair least{INT32_MAX, INT32_MAX};
  for (const int x : divisors(ranks_each)) {
    for (const int y : divisors(ranks_each / x)) {
      const int z = ranks_each / x / y;
      const Mesh::Coordinates extents{x * hosts.extents()[0], y * hosts.extents()[1],
                                      z * hosts.extents()[2]};
      const std::pair cost{extents[0] + extents[1] + extents[2], x + y + z};
      if (cost < least) std::tie(least, best) = std::tie(cost, extents);
    }
  }
  return Mesh(best);
}

bool divides(const Mesh& hosts, const Mesh& mesh) {
  return std::ranges::equal(mesh.extents(), hosts.extents(),
                            [](int whole, int parts) { return whole % parts == 0; });
}

// Each node's host, such that a host holds a compact block.
std::vector<int> owners(const Mesh& mesh, const Share& share, bool in_blocks,
                        std::vector<int> dealt) {
  std::vector<int> owner(mesh.size());
  std::ranges::sort(dealt);
  const std::vector<Node> order = mesh.compact_order();
  for (int node = 0; node < mesh.size(); ++node) {
    if (!in_blocks) {
      owner[index(order[node])] = dealt[node];
      continue;
    }
    Mesh::Coordinates place = mesh.coordinates(Node{node});
    for (int axis = 0; axis < Mesh::axes; ++axis)
      place[axis] /= mesh.extents()[axis] / share.mesh->extents()[axis];
    owner[node] = share.hosts[index(share.mesh->node(place))];
  }
  return owner;
}

void place_ranks(Order& order, const Options& options, const Share& share,
                 const std::vector<int>& dealt, std::optional<Mesh> mesh) {
  const int ranks = static_cast<int>(dealt.size());
  const int each = ranks / static_cast<int>(share.hosts.size());
  const bool even = share.mesh && std::ranges::all_of(share.hosts, [&](int host) {
                      return std::ranges::count(dealt, host) == each;
                    });
  if (!mesh)
    mesh = even && share.hosts.size() > 1 ? grown(*share.mesh, each) : Mesh::for_nodes(ranks);
  order.style.extents = mesh->extents();
  const std::vector<int> owner = owners(*mesh, share, even && divides(*share.mesh, *mesh), dealt);
  if (options.grid) {
    for (const Node node : embed(*options.grid, *mesh))
      order.ranks.push_back({node, owner[index(node)]});
    return;
  }
  std::map<int, int> next_node;
  for (const int host : dealt) {
    int& node = next_node[host];
    while (owner[node] != host) ++node;
    order.ranks.push_back({Node{node++}, host});
  }
}

LinkKind link_for(const Order& order, const Options& options, const Share& share) {
  if (!order.spans_hosts()) return options.link.value_or(LinkKind::shm);
  const LinkKind link = options.link.value_or(LinkKind::tcp);
  if (link == LinkKind::pms &&
      (!share.mesh || options.part || share.mesh->extents() != order.style.extents)) {
    fail(ErrorClass::argument,
         "--link pms takes one rank on each host of a whole mesh, named sXYZ");
  }
  if (link != LinkKind::tcp && link != LinkKind::pms) {
    fail(ErrorClass::argument, "--link {} works on one host; between hosts there are tcp and pms",
         link_names[static_cast<int>(link)]);
  }
  return link;
}

std::vector<std::string> variables_to_pass_on(const Options& options) {
  std::vector<std::string> entries;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string_view text = *entry;
    if (text.starts_with("OMP_") || text.starts_with("PMS_")) entries.emplace_back(text);
  }
  entries.push_back(formatted("PMS_COPY={}", options.copy));
  entries.push_back(formatted("PMS_COPIES={}", options.copies));
  return entries;
}

}  // namespace

Allotment::Allotment(const Options& options) {
  const std::optional<Machine> given = given_machine(options);
  needs_daemons =
      given || options.link == LinkKind::tcp || !options.stage.empty() || !options.collect.empty();
  machine = given.value_or(parse_host_list("localhost"));
  const Share share = share_of(machine, options, given.has_value());

  std::optional<Mesh> mesh = options.mesh;
  if (options.link == LinkKind::pms && !given) mesh = simulated_mesh(options);
  int slots = 0;
  for (const int host : share.hosts) slots += options.per_host.value_or(machine.hosts[host].slots);
  if (!given && !options.per_host && !options.ranks) slots = Cores::of_this_host().count();
  const int ranks = mesh ? mesh->size() : options.ranks.value_or(slots);
  if (ranks > most_slots)
    fail(ErrorClass::argument, "{} ranks are more than the limit, {}", ranks, most_slots);
  place_ranks(order, options, share, deal(machine, share, options, ranks), mesh);

  order.programs = options.programs;
  if (order.programs.size() == 1) order.programs.front().ranks = ranks;
  auto rank = order.ranks.begin();
  for (int number = 0; number < std::ssize(order.programs); ++number) {
    for (int count = order.programs[number].ranks; count > 0; --count) (rank++)->program = number;
  }
  for (const Host& host : machine.hosts) order.hosts.push_back(host.name);
  hosts = share.hosts;
  if (!machine.is_cabled || !order.spans_hosts())
    std::erase_if(hosts, [this](int host) { return order.ranks_on(host).empty(); });

  order.style = {order.style.extents,    link_for(order, options, share),
                 std::random_device()(), options.threads,
                 options.bind,           !options.stage.empty(),
                 options.strict,         !options.reports.empty()};
  order.supervision = options.supervision;
  order.passed_on = variables_to_pass_on(options);
  if (needs_daemons) order.folder = std::filesystem::current_path();
  if (order.style.staged) staged = stage_files(options.stage, order.programs);
}

Order order_for_copies(const Options& options, const std::vector<std::string>& arguments) {
  // Whatever is wrong with the options is said once, and before anything starts.
  Options last = options;
  last.copy = options.copies - 1;
  const Allotment sample(last);
  Order order{{.extents = {1, 1, options.copies},
               .bind = sample.machine.hosts.size() == 1,
               .copies = true}};
  order.supervision = for_copies(options.supervision);
  order.style.threads = sample.order.size();
  for (int copy = 0; copy < options.copies; ++copy) {
    Program& program = order.programs.emplace_back();
    program.command = {own_prefix() + "/bin/pmsrun", formatted("--copy={}", copy)};
    program.command.insert(program.command.end(), arguments.begin(), arguments.end());
    order.ranks.push_back({Node{copy}, 0, copy});
  }
  return order;
}

}  // namespace pms
