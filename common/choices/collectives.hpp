// The table of choices, for collectives. They may change between calls, on all ranks alike.
//
// A limit has its usual value, its least and its most. A rule has its algorithm, what that needs,
// when it is best, and why.
#pragma once

#include "choices/choice.hpp"

namespace pms {

struct CollectiveChoices {
  using enum Algorithm;
  using enum Fact;
  static constexpr auto count = Choice::Unit::count, size = Choice::Unit::bytes;
  // Arrays on the stack have room for so many.
  static constexpr std::size_t most_ranks_reading_all = 8, most_ranks_direct = 64;

  Choices table;

  // clang-format off
  Choice slot_bytes{table, "slot_bytes", size, {240, 0, 240},
    "The longest sum that goes through a host's arena."};
  Choice exchange_bytes{table, "exchange_bytes", size, {32 * kib, 64, 32 * kib},
    "What each rank may write to the arena in one round of an exchange."};
  Choice scan_bytes{table, "scan_bytes", size, {512, 0, 512},
    "The longest scan that goes through the arena."};
  Choice ring_piece{table, "ring_piece", size, {64 * kib, 8, 512 * kib},
    "What the root of a broadcast writes to the arena before the others start to read."};
  Choice most_reading_all{table, "most_reading_all", count, {8, 0, most_ranks_reading_all},
    "The most ranks that each read all the slots of a sum."};
  Choice group_ranks{table, "group_ranks", count, {8, 8, 64},
    "The ranks that count their arrivals together, rounded down to a power of two."};
  Choice last_spins{table, "last_spins", count, {512, 0, 100'000},
    "How often the last rank to arrive on a shared core looks for the result before it yields."};
  Choice short_sum{table, "short_sum", size, {4 * kib, 0, 16 * mib},
    "The longest sum whose terms a host's leader gathers."};
  Choice leaders_bytes{table, "leaders_bytes", size, {mib, 0, 1024 * mib},
    "The most that all ranks together may pass through the hosts' leaders."};
  Choice long_share{table, "long_share", size, {4 * kib - 1, 0, 1024 * mib},
    "A sum is long if splitting it leaves each rank more than this."};
  Choice direct_bytes{table, "direct_bytes", size, {512, 0, 16 * mib},
    "The longest terms that all go straight to the root of a sum."};
  Choice few_ranks{table, "few_ranks", count, {8, 0, 1'000'000},
    "Up to this many ranks can all send to one without contending for its inbox."};
  Choice most_direct{table, "most_direct", count, {64, 0, most_ranks_direct},
    "The most ranks whose terms one rank sums alone."};
  Choice unsplit_ranks{table, "unsplit_ranks", count, {3, 0, 1'000'000},
    "Up to this many ranks, the root of a long sum gains nothing from splitting it."};
  Choice short_scan{table, "short_scan", size, {4 * kib - 1, 0, 1024 * mib},
    "Above this, a scan's work counts for more than its steps."};
  Choice bruck_ranks{table, "bruck_ranks", count, {15, 0, 1'000'000},
    "Above this many ranks, an all-to-all saves connections."};
  Choice bruck_bytes{table, "bruck_bytes", size, {256, 0, mib},
    "The longest block that is worth moving several times for that."};
  Choice cached_bytes{table, "cached_bytes", size, {768 * kib, 0, 1024 * mib},
    "What a rank on a shared core can send at once, and still have received from the cache."};
  Choice tree_piece{table, "tree_piece", size, {128 * kib, 64, 1024 * mib},
    "Long data goes along a tree or a chain in such pieces, so that all levels work at once."};
  Choice split_piece{table, "split_piece", size, {32 * kib, 64, 16 * mib},
    "A long sum is split in pieces of this much for each rank, so that they stay in the cache."};
  Choice widest_tree{table, "widest_tree", count, {128, 2, 1'000'000},
    "Beyond this many ranks a flat tree has two levels, so that no inbox overflows."};
  Choice combine_bytes{table, "combine_bytes", size, {4 * kib, 1, 1024 * mib},
    "From this length on, terms are combined straight from the link's memory."};
  Choice kept_scratch{table, "kept_scratch", size, {4 * mib, 0, 1024 * mib},
    "The longest scratch array that is kept for the next collective."};

  Choice barrier{table, "barrier", "MPI_Barrier", {
    {shared, {one_host, arena}, {}, "It needs no messages."},
    {levels, {mixed_hosts}, {}, "Only the hosts' leaders cross the network."},
    {doubling, {}, {power_of_two, !crowded}, "It takes log P steps."},
    {tree, {}, {}, "Each rank sends up the tree once."}}};
  Choice bcast{table, "bcast", "MPI_Bcast", {
    {shared, {one_host, arena}, {}, "The root writes once, however many read."},
    {levels, {mixed_hosts}, {}, "The data comes to each host once."},
    {tree, {}, {}, "Pieces follow each other down the tree."}}};
  Choice allreduce{table, "allreduce", "MPI_Allreduce", {
    {shared, {one_host, arena, bytes <= slot_bytes}, {}, "It needs no messages."},
    {levels, {mixed_hosts, array}, {bytes <= short_sum, total <= leaders_bytes}, "Only the hosts' leaders cross the network."},
    {halving, {}, {share > long_share}, "Each rank sums a share, and sends 2n bytes in all."},
    {through_root, {}, {crowded}, "It has the fewest messages."},
    {doubling, {}, {}, "It takes log P steps."}}};
  Choice reduce{table, "reduce", "MPI_Reduce", {
    {direct, {ranks <= most_direct}, {one_host, !pair, bytes <= direct_bytes, ranks <= few_ranks}, "It takes one step."},
    {direct, {ranks <= most_direct}, {crowded, !pair, bytes <= direct_bytes}, "Each rank runs once."},
    {levels, {mixed_hosts, array}, {bytes <= short_sum, total <= leaders_bytes}, "Each host sends the root one message."},
    {halving, {}, {share > long_share, ranks > unsplit_ranks, !crowded}, "All cores share the work."},
    {tree, {}, {}, "Each rank sends once."}}};
  Choice reduce_scatter{table, "reduce_scatter", "MPI_Reduce_scatter and its block form", {
    {shared, {one_host, arena, bytes <= exchange_bytes}, {}, "It needs no messages."},
    {halving, {}, {}, "It takes log P + 1 steps."}}};
  Choice scan{table, "scan", "MPI_Scan and MPI_Exscan", {
    {shared, {one_host, arena, bytes <= scan_bytes, ranks <= most_direct}, {}, "A rank waits only for the terms of those below it."},
    {chain, {pair}, {}, "It is one message."},
    {chain, {any_order}, {crowded, bytes > short_scan}, "It has the least work in all."},
    {doubling, {}, {}, "It takes log P steps."}}};
  Choice allgather{table, "allgather", "MPI_Allgather and its v form", {
    {shared, {one_host, arena}, {!pair}, "Each rank writes once, however many read."},
    {direct, {pair}, {}, "The blocks need no packing."},
    {levels, {mixed_hosts}, {total <= leaders_bytes}, "Only the hosts' leaders cross the network."},
    {through_root, {}, {crowded}, "Each rank runs twice."},
    {doubling, {}, {}, "It takes log P steps."}}};
  Choice alltoall{table, "alltoall", "MPI_Alltoall and its v and w forms", {
    {shared, {one_host, arena, total <= exchange_bytes}, {!pair}, "It needs no messages."},
    {bruck, {array}, {connects, ranks > bruck_ranks, bytes <= bruck_bytes}, "A rank has only log P partners."},
    {rounds, {}, {crowded, ranks <= few_ranks, total > cached_bytes}, "With one partner at a time, the data stays in the cache."},
    {at_once, {}, {}, "It takes one step."}}};
  Choice arrivals{table, "arrivals", "How ranks meet in the arena, for a barrier or a sum", {
    {counter, {}, {crowded}, "The last rank sums alone, so each runs once."},
    {read_all, {ranks <= most_reading_all}, {}, "It takes one transfer of a cache line."},
    {groups, {}, {}, "No cache line is wanted by more than a few cores."}}};
  Choice host_level{table, "host_level", "How a host's ranks reach their leader", {
    {shared, {arena}, {}, "It needs no messages."},
    {messages, {}, {}, "A nonblocking call goes on by itself."}}};
  Choice tree_shape{table, "tree_shape", "The tree of a broadcast or barrier", {
    {flat, {}, {crowded}, "Each level costs every rank a switch of processes."},
    {binomial, {}, {one_host}, "It takes log P steps."},
    {routes, {}, {}, "The data crosses each cable once."}}};
  Choice fan_out{table, "fan_out", "How a rank copies long data to several others at once", {
    {single_copy, {}, {crowded, !pair, total > cached_bytes}, "Two copies would leave the cache."},
    {two_copies, {}, {}, "Copies through the cache are faster than the kernel's."}}};
  // clang-format on
};

const CollectiveChoices& collective_choices();

}  // namespace pms
