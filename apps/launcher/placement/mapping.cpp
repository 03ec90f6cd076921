#include "placement/mapping.hpp"

#include <algorithm>
#include <fstream>
#include <map>
#include <numeric>
#include <random>

#include "base/error.hpp"
#include "cluster/tar.hpp"
#include "mesh/embedding.hpp"
#include "options/exports.hpp"
#include "options/supervision_options.hpp"
#include "placement/distribution.hpp"
#include "placement/staging.hpp"

namespace pms {
namespace {

Share share_of(const Machine& machine, const Options& options, bool is_given) {
  if (options.part)
    return {machine.part(*options.part, options.part_number + options.copy), options.part};
  std::vector<int> hosts(machine.hosts.size());
  std::iota(hosts.begin(), hosts.end(), 0);
  const Share all = allowed(machine, {hosts, machine.mesh}, {});
  const int count = static_cast<int>(all.hosts.size());
  const int copies = is_given && count > 1 ? options.copies : 1;
  if (copies > 1 && machine.is_cabled)
    fail(ErrorClass::argument, "on a cabled machine, --copies needs the shape of a --part");
  if (count < copies)
    fail(ErrorClass::argument, "{} hosts are too few for {} copies", count, copies);
  if (copies == 1) return {all.hosts, all.mesh};
  const auto first = all.hosts.begin() + options.copy * (count / copies);
  return {std::vector<int>(first, first + count / copies)};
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

void place_ranks(JobSpec& spec, const Options& options, const Share& share,
                 const std::vector<int>& dealt, std::optional<Mesh> mesh) {
  const int ranks = static_cast<int>(dealt.size());
  const int each = ranks / static_cast<int>(share.hosts.size());
  const bool even = share.mesh && std::ranges::all_of(share.hosts, [&](int host) {
                      return std::ranges::count(dealt, host) == each;
                    });
  if (!mesh)
    mesh = even && share.hosts.size() > 1 ? grown(*share.mesh, each) : Mesh::for_nodes(ranks);
  spec.style.extents = mesh->extents();
  const std::vector<int> owner = owners(*mesh, share, even && divides(*share.mesh, *mesh), dealt);
  if (options.grid) {
    for (const Node node : embed(*options.grid, *mesh))
      spec.ranks.push_back({node, owner[index(node)]});
    return;
  }
  std::map<int, int> next_node;
  for (const int host : dealt) {
    int& node = next_node[host];
    while (owner[node] != host) ++node;
    spec.ranks.push_back({Node{node++}, host});
  }
}

LinkKind link_for(const JobSpec& spec, const Options& options, const Share& share) {
  if (!spec.spans_hosts()) return options.link.value_or(LinkKind::shm);
  const LinkKind link = options.link.value_or(LinkKind::tcp);
  if (link == LinkKind::pms &&
      (!share.mesh || options.part || share.mesh->extents() != spec.style.extents)) {
    fail(ErrorClass::argument,
         "--link pms takes one rank on each host of a whole mesh, named sXYZ");
  }
  if (!uses_sockets(link) && link != LinkKind::pms) {
    fail(ErrorClass::argument,
         "--link {} works on one host; between hosts there are tcp, ofi and pms",
         link_names[static_cast<int>(link)]);
  }
  return link;
}

NetworkSettings network_for(const JobSpec& spec, const Options& options) {
  NetworkSettings network = NetworkSettings::from_environment();
  network.outage_seconds = options.outage_seconds.value_or(network.outage_seconds);
  network.encrypts = network.encrypts || options.encrypts;
  if (network.encrypts && spec.spans_hosts() && spec.style.link != LinkKind::tcp)
    fail(ErrorClass::argument, "only --link tcp can encrypt");
  return network;
}

std::vector<std::string> variables_to_pass_on(const Options& options) {
  Words entries = own_variables();
  std::erase_if(entries, [](Text entry) { return !is_for_all_hosts(entry); });
  // libfabric's own sockets keep to the first run of open ports. The user's settings come later.
  if (const auto ports = open_ports(); !ports.empty() && options.link == LinkKind::ofi) {
    const auto gap = std::ranges::adjacent_find(ports, [](auto a, auto b) { return a + 1 != b; });
    entries.insert(entries.begin(), {formatted("FI_TCP_PORT_LOW_RANGE={}", ports.front()),
                                     formatted("FI_TCP_PORT_HIGH_RANGE={}",
                                               gap != ports.end() ? *gap : ports.back())});
  }
  entries.push_back(formatted("PMS_COPY={}", options.copy));
  entries.push_back(formatted("PMS_COPIES={}", options.copies));
  if (options.outage_seconds)
    entries.push_back(
        formatted("{}={}", NetworkSettings::outage_variable, *options.outage_seconds));
  return entries;
}

bool has_other_hosts(const Machine& machine, const std::vector<int>& hosts) {
  return std::ranges::any_of(hosts,
                             [&machine](int host) { return !names_this_host(machine, host); });
}

// Turns what counts the parts of a host into numbers of ranks. Only this host's parts are known.
Distribution counted(const Options& options, HostPool& pool, const Share& share, Words& notices) {
  Distribution distribution = options.distribution;
  const BindingPolicy& policy = options.policy;
  if (policy.ranks_per_unit != 0) {
    const Level level = policy.map_by.value().level;
    const int parts = static_cast<int>(policy.usable_cores().at(level).size());
    distribution.per_host = policy.ranks_per_unit * parts;
    if (has_other_hosts(pool.machine, share.hosts)) {
      notices.push_back(formatted("--map-by ppr takes each host to be like this one, with {} x {}",
                                  parts, level_names[static_cast<int>(level)]));
    }
  }
  const bool counts_slots = !options.ranks && !distribution.per_host;
  // Hydra gives this host one slot.
  const bool counts_cores = counts_slots && !distribution.wraps_around;
  if (!pool.is_given && (counts_cores || distribution.keeps_to_slots || options.show_hosts)) {
    const int cpus = static_cast<int>(policy.usable_cores().at(policy.cpu).size());
    pool.machine = parse_host_list(
        formatted("localhost:{}", std::max(cpus / std::max(policy.cpus_per_rank, 1), 1)));
  }
  if (pool.machine.has_bare_names && counts_cores && !distribution.is_sequential &&
      distribution.rankfile.empty()) {
    notices.emplace_back(
        "a host without slots= gets one rank, as under MPICH; Open MPI would count its cores");
  }
  return distribution;
}

std::vector<int> deal_by_rankfile(const HostPool& pool, Text file, std::optional<int> ranks,
                                  BindingPolicy& policy) {
  std::vector<RankLine> lines = read_rankfile(file);
  if (ranks > std::ssize(lines))
    fail(ErrorClass::argument, "{} has no line for rank {}", file, lines.size());
  if (ranks) lines.resize(*ranks);
  std::vector<int> dealt;
  for (const auto& [name, slots] : lines) {
    const std::optional<int> host = pool.find(name);
    if (!host) fail(ErrorClass::argument, "{}: the job's list of hosts has no {}", file, name);
    if (pool.machine.hosts[*host].is_excluded)
      fail(ErrorClass::argument, "{} puts a rank on {}, which is excluded", file, name);
    dealt.push_back(*host);
    policy.rank_slots.push_back(slots);
  }
  return dealt;
}

// These options would each place the ranks in their own way.
void refuse_rival_placements(const Options& options) {
  const bool has_rankfile = !options.distribution.rankfile.empty();
  const bool names_hosts = has_rankfile || !options.program_hosts.empty();
  if (names_hosts && (options.grid || options.part || options.copies > 1)) {
    fail(ErrorClass::argument, "--grid, --part and --copies choose each rank's host; leave out {}",
         has_rankfile ? "the rankfile" : "the later programs' hosts");
  }
  if (has_rankfile && !options.program_hosts.empty())
    fail(ErrorClass::argument, "a rankfile names each rank's host; leave out the programs' hosts");
  if (options.copies > 1 &&
      !(options.policy.cpu_set.empty() && options.policy.processors_in_turn.empty())) {
    fail(ErrorClass::argument,
         "--copies divides the cores; to name some, run pmsrun under taskset");
  }
}

// Copies what is to be copied, and completes the commands.
std::vector<Item> prepare_programs(JobSpec& spec, const Options& options, bool has_other_hosts,
                                   Words& notices) {
  Words files = options.stage;
  if (options.preload && has_other_hosts) {
    files.insert(files.end(), options.preload->begin(), options.preload->end());
    notices.emplace_back("preloading is done as by --stage, so the ranks work in another folder");
  } else if (options.preload) {
    notices.emplace_back("preloading is ignored: all ranks are on this host");
  }
  spec.style.staged = !options.stage.empty() || (options.preload && has_other_hosts);
  spec.style.collects = !options.collect.empty();
  if (spec.style.staged || spec.style.collects) require_libarchive();
  std::vector<Item> staged;
  if (spec.style.staged) staged = stage_files(files, options, spec, notices);
  for (Program& program : spec.programs) {
    Words& command = program.command;
    if (!command.empty())
      command.insert(command.begin(), options.exec_agent.begin(), options.exec_agent.end());
    // Open MPI does this, for programs that believe the variable.
    if (!program.folder.empty() && !spec.style.staged) {
      const std::filesystem::path folder = std::filesystem::absolute(program.folder);
      program.exports.insert(program.exports.begin(), "PWD=" + folder.lexically_normal().string());
    }
  }
  return staged;
}

}  // namespace

Mapping::Mapping(const Options& options) {
  refuse_rival_placements(options);
  HostPool pool(options);
  notices = pool.machine.notices;
  needs_daemons = pool.is_given || uses_sockets(options.link.value_or(LinkKind::shm)) ||
                  !options.stage.empty() || !options.collect.empty();
  const Share share =
      allowed(pool.machine, share_of(pool.machine, options, pool.is_given), options.distribution);
  const Distribution distribution = counted(options, pool, share, notices);
  machine = pool.machine;

  std::optional<Mesh> mesh = options.mesh;
  if (options.link == LinkKind::pms && !pool.is_given) mesh = simulated_mesh(options);
  const std::optional<int> wanted = mesh ? mesh->size() : options.ranks;
  spec.programs = options.programs;
  spec.policy = options.policy;
  // Daemons that share a host would each bind their ranks to the same cores.
  if (options.agent.stays_here && share.hosts.size() > 1 && spec.policy.is_default())
    spec.policy.binds = false;
  const std::vector<int> dealt =
      !distribution.rankfile.empty()
          ? deal_by_rankfile(pool, distribution.rankfile, wanted, spec.policy)
      : !pool.of_program.empty() ? deal_by_program(pool, share, distribution, spec.programs)
                                 : deal(machine, share, distribution, wanted);
  const int ranks = static_cast<int>(dealt.size());
  if (ranks != wanted.value_or(ranks) || ranks > most_slots)
    fail(ErrorClass::argument, "the programs' hosts have {} slots; give each program its -n",
         ranks);
  place_ranks(spec, options, share, dealt, mesh);

  if (spec.programs.size() == 1) spec.programs.front().ranks = ranks;
  auto rank = spec.ranks.begin();
  for (int number = 0; number < std::ssize(spec.programs); ++number) {
    for (int count = spec.programs[number].ranks; count > 0; --count) (rank++)->program = number;
  }
  for (const Host& host : machine.hosts) spec.hosts.push_back(host.name);
  hosts = share.hosts;
  if (!machine.is_cabled || !spec.spans_hosts())
    std::erase_if(hosts, [this](int host) { return spec.ranks_on(host).empty(); });
  is_on_this_host = !pool.is_given || (hosts.size() == 1 && !has_other_hosts(machine, hosts));

  spec.style.link = link_for(spec, options, share);
  spec.style.network = network_for(spec, options);
  spec.style.key = std::random_device()();
  spec.style.strict = options.strict;
  spec.style.cabled = machine.is_cabled && spec.spans_hosts();
  spec.style.profiles = !options.reports.empty();
  spec.supervision = options.supervision;
  spec.passed_on = variables_to_pass_on(options);
  if (needs_daemons) spec.folder = std::filesystem::current_path();
  staged = prepare_programs(spec, options, !is_on_this_host, notices);
}

JobSpec spec_for_copies(const Options& options, const std::vector<std::string>& arguments) {
  // Whatever is wrong with the options is said once, and before anything starts.
  Options last = options;
  last.copy = options.copies - 1;
  const Mapping sample(last);
  JobSpec spec{{.extents = {1, 1, options.copies}, .copies = true}};
  spec.policy.binds = std::ranges::count(sample.machine.hosts, false, &Host::is_excluded) == 1;
  spec.supervision = for_copies(options.supervision);
  spec.style.threads = sample.spec.size() * std::max(options.policy.cpus_per_rank, 1);
  for (int copy = 0; copy < options.copies; ++copy) {
    Program& program = spec.programs.emplace_back();
    program.command = {own_prefix() + "/bin/pmsrun", formatted("--copy={}", copy)};
    program.command.insert(program.command.end(), arguments.begin(), arguments.end());
    spec.ranks.push_back({Node{copy}, 0, copy});
  }
  return spec;
}

}  // namespace pms
