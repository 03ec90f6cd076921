// The table of choices, for messages and waiting. MPI_Init reads these, and they stay so.
//
// A limit has its usual value, its least and its most. A rule has its algorithm, what that needs,
// when it is best, and why.
#pragma once

#include <chrono>

#include "choices/choice.hpp"

namespace pms {

struct MessageChoices {
  using enum Algorithm;
  using enum Fact;
  static constexpr auto count = Choice::Unit::count, size = Choice::Unit::bytes,
                        time = Choice::Unit::microseconds;

  Choices table;

  // clang-format off
  Choice eager_limit{table, "eager_limit", size, {256 * kib, 0, 1024 * mib},
    "The longest message that is sent before its receive is posted."};
  Choice eager_to_self{table, "eager_to_self", size, {16 * kib, 0, 1024 * mib},
    "A rank's longer message to itself is not copied until the rank waits or polls."};
  Choice credit{table, "credit", size, {24 * mib, 0, 1024 * mib},
    "How much unexpected data a rank may have to keep, in equal shares for its peers."};
  Choice least_credit{table, "least_credit", size, {32 * kib, 0, 1024 * mib},
    "The smallest such share, however many peers there are."};
  Choice short_copy{table, "short_copy", size, {32 * kib - 1, 0, 1024 * mib},
    "Up to this length, a message that a collective fans out still goes in two copies."};
  Choice long_copy{table, "long_copy", size, {256 * kib, 0, 1024 * mib},
    "Longer messages among many ranks on shared cores go in a single copy."};
  Choice many_ranks{table, "many_ranks", count, {16, 0, 1'000'000},
    "A host has many ranks if it has more than this."};
  Choice shortest_rdma{table, "shortest_rdma", size, {32 * kib, 1, 1024 * mib},
    "From this length on, a network adapter reads a message faster than it carries its frames."};

  Choice protocol{table, "protocol", "Whether a message waits for its receive", {
    {rendezvous, {}, {fans_out, one_host, readable, bytes > short_copy}, "The single copy needs it."},
    {rendezvous, {}, {to_self, bytes > eager_to_self}, "A receive that is posted soon gets it in one copy."},
    {eager, {fits_credit, bytes <= eager_limit}, {}, "It takes one step."},
    {rendezvous, {}, {}, "The receiver need not keep the data."}}};
  Choice rendezvous_copy{table, "rendezvous_copy", "How the data of a rendezvous is copied", {
    {single_copy, {one_host, readable}, {fans_out, bytes > short_copy}, "The collective has asked for it."},
    {single_copy, {one_host, readable}, {crowded, ranks > many_ranks, bytes > long_copy}, "Two copies would leave the cache."},
    {rdma, {has_rdma, readable}, {fast_rdma}, "Neither processor copies."},
    {two_copies, {}, {}, "Copies through the cache are faster than the kernel's."}}};

  Choice longest_search{table, "longest_search", count, {32, 0, 1'000'000},
    "Receives or unexpected messages are indexed once a search has passed more than this many."};
  Choice fewest_indexed{table, "fewest_indexed", count, {8, 0, 1'000'000},
    "The index is dropped when fewer are left."};
  Choice kept_fragment{table, "kept_fragment", size, {kib, 0, mib},
    "The longest copy of unexpected data whose memory is kept for the next one."};
  Choice frames_per_poll{table, "frames_per_poll", count, {256, 1, 1'000'000},
    "The most frames that a call takes in if it does not wait."};

  // Waiting, which message/waiter.hpp explains.
  Choice spin_time{table, "spin_time", time, {500, 0, 1'000'000},
    "How long a rank spins or yields before it sleeps. A wake-up takes tens of microseconds."};
  Choice quick_spins{table, "quick_spins", count, {64, 0, 100'000},
    "The first spins do without the processor's pause, which would delay a quick answer."};
  Choice untimed_spins{table, "untimed_spins", count, {256, 0, 100'000},
    "The spins between two readings of the clock."};
  Choice untimed_yields{table, "untimed_yields", count, {32, 0, 1000},
    "The yields before the first reading of the clock."};
  Choice answer_spins{table, "answer_spins", count, {100, 0, 100'000},
    "How often a rank on a shared core spins for one that is running elsewhere, before it yields."};
  Choice thread_spins{table, "thread_spins", count, {90, 0, 100'000},
    "How often a thread spins before it lets the rank's other threads in."};
  Choice lower_rank_spins{table, "lower_rank_spins", count, {250, 0, 100'000},
    "The same if it waits for a higher rank."};
  Choice lock_spins{table, "lock_spins", count, {200, 0, 100'000},
    "How often a rank spins for a lock in shared memory before it yields."};
  Choice shortest_slice{table, "shortest_slice", count, {1'000'000, 1000, 1'000'000'000},
    "If no rank is back this many clock ticks after a yield, another process has had the core."};
  Choice longest_slice{table, "longest_slice", count, {10'000'000, 1000, 1'000'000'000},
    "The most clock ticks that such a visit counts for."};
  Choice sleep_per_visit{table, "sleep_per_visit", count, {50, 1, 1000},
    "While the visits go on, ranks sleep instead of yielding for up to this many times as long."};
  Choice poll_nap{table, "poll_nap", time, {50, 0, 1000},
    "How long a call that only polls sleeps in the place of a yield."};
  Choice first_nap{table, "first_nap", time, {20'000, 0, 250'000},
    "A wait is reported to the launcher after a first sleep of this length."};
  Choice long_nap{table, "long_nap", time, {250'000, 10'000, 250'000},
    "The time between those reports."};
  Choice starting_nap{table, "starting_nap", time, {2'000'000, 10'000, 2'000'000},
    "The same while the launcher is still starting hundreds of ranks."};
  Choice disturbed_nap{table, "disturbed_nap", time, {100, 0, 1'000'000},
    "A thread that sleeps for less than this has been disturbed by another thread's frames."};
  Choice most_disturbances{table, "most_disturbances", count, {4, 1, 1'000'000},
    "After so many disturbances in a row, it takes a nap that frames do not end."};
  Choice deaf_nap{table, "deaf_nap", time, {500, 0, 10'000},
    "The length of that nap."};

  // The progress thread.
  Choice busy_interval{table, "busy_interval", time, {250, 10, 100'000},
    "How soon the progress thread looks again after it has sent something. The time then doubles."};
  Choice window_interval{table, "window_interval", time, {1000, 10, 100'000},
    "The longest time between its looks while a window or a file needs requests."};
  Choice idle_interval{table, "idle_interval", time, {8000, 10, 100'000},
    "The longest time between its looks otherwise."};
  Choice crowded_intervals{table, "crowded_intervals", count, {4, 1, 8},
    "These times are so many times as long where ranks share cores, and pay for each other's looks."};
  Choice away_time{table, "away_time", time, {50, 1, 10'000},
    "The thread takes over if the program has not polled for this long."};

  // The transports.
  Choice inline_payload{table, "inline_payload", size, {256, 24, 4096},
    "The longest payload that travels in a rank's inbox and not in a block of shared memory."};
  Choice inline_payload_crowded{table, "inline_payload_crowded", size, {1024, 24, 4096},
    "The same in a crowded job, where a block is seldom still cached when its reader's turn comes."};
  Choice longest_burst{table, "longest_burst", size, {256 * kib, 32 * kib, 1024 * mib},
    "Up to this size a sender may run ahead of its receiver in shared memory. A longer message is paced."};
  Choice paced_blocks{table, "paced_blocks", count, {12, 2, 512},
    "How many blocks a paced message may be ahead of its receiver."};
  Choice spare_blocks{table, "spare_blocks", count, {32, 0, 32},
    "How many of the blocks that it has read a rank keeps to send, since they are in its cache."};
  Choice cycled_blocks{table, "cycled_blocks", count, {8, 1, 32},
    "How many blocks a sender uses before it looks for released ones; twice as many for short payloads, half in a crowded job."};
  Choice looks_in_a_row{table, "looks_in_a_row", count, {16, 2, 1024},
    "After so many looks, the transport that has been bringing frames lets the others go first."};
  Choice idle_tcp_interval{table, "idle_tcp_interval", time, {50, 0, 100'000},
    "The time between looks at the TCP connections while libfabric reaches every peer."};
  Choice fabric_standby{table, "fabric_standby", time, {2000, 1000, 100'000},
    "How often a thread looks whether the rank still polls libfabric itself; eight times as long in a crowded job."};
  // clang-format on
};

const MessageChoices& message_choices();

inline std::chrono::microseconds time_of(const Choice& limit) {
  return std::chrono::microseconds(limit());
}

}  // namespace pms
