#include "job/pmix.hpp"

#include <pmix.h>
#include <sched.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <fstream>
#include <memory>

#include "base/error.hpp"
#include "base/library.hpp"
#include "base/shared_heap.hpp"
#include "base/signal_mask.hpp"
#include "base/system.hpp"
#include "choices/overrides.hpp"
#include "job/mailbox.hpp"
#include "net/port_range.hpp"

namespace pms {
namespace {

constexpr const char* card_key = "pms.calling-card.3";
constexpr const char* choices_key = "pms.choices.1";
constexpr const char* secret_key = "pms.secret.1";

// What each rank tells the others.
struct BusinessCard {
  // Ranks with the same kernel and network namespace can pass each other their memory files.
  std::array<char, 128> system{};
  Place place;
  cpu_set_t processors{};
  Mailbox::Name mailbox;
  PublicKey public_key{};
  NetworkSettings network;  // Rank 0's count.
};

struct SealedSecret {
  Digest key{};
  Tag tag{};
};

BusinessCard own_card(const Mailbox& mailbox) {
  BusinessCard card{.mailbox = mailbox.name(), .network = NetworkSettings::from_environment()};
  std::string system;
  std::ifstream("/proc/sys/kernel/random/boot_id") >> system;
  struct stat network{};
  stat("/proc/self/ns/net", &network);
  formatted("{}:{}:{}", system, network.st_ino, host_name())
      .copy(card.system.data(), card.system.size());
  card.place.set_host_name(host_name());
  sched_getaffinity(0, sizeof card.processors, &card.processors);
  return card;
}

void offer_addresses(Place& place, const Listener& listener) {
  place.port = listener.port();
  const std::vector<Interface> own = interfaces();
  std::vector<Address> addresses;
  for (const Endpoint& endpoint : endpoints_to_try(own, own, place.port)) {
    if (std::ranges::count(addresses, endpoint.address) == 0) addresses.push_back(endpoint.address);
  }
  // There may not be room for all.
  std::ranges::stable_sort(addresses, {}, [](const Address& address) {
    return std::pair(address.is_link_local(), !address.is_ipv4());
  });
  std::copy_n(addresses.begin(), std::min(addresses.size(), place.addresses.size()),
              place.addresses.begin());
}

LinkKind link_between_hosts() {
  const char* name = std::getenv("PMS_LINK");
  if (name == nullptr || name == std::string_view("tcp")) return LinkKind::tcp;
  if (name == std::string_view("ofi")) return LinkKind::ofi;
  fail(ErrorClass::argument, "PMS_LINK takes tcp or ofi, not '{}'", name);
}

// Neighbours in the mesh get neighbouring ranks, which schedulers put on one host.
std::vector<Place> places_of(const std::vector<BusinessCard>& cards) {
  std::vector<Place> places;
  std::vector<const BusinessCard*> hosts;
  for (const BusinessCard& card : cards) {
    auto host = std::ranges::find(hosts, card.system, &BusinessCard::system);
    if (host == hosts.end()) host = hosts.insert(host, &card);
    Place& place = places.emplace_back(card.place);
    place.node = Node{static_cast<int>(places.size() - 1)};
    place.host = static_cast<int>(host - hosts.begin());
  }
  return places;
}

struct Client {
  // A signal would fail PMIx's own system calls, and its thread must not take the program's.
  Client() {
    const SignalsBlocked blocked;
    check(init(&self, nullptr, 0), "reach its server");
    // Programs that this one starts are not part of the job.
    unsetenv("PMIX_NAMESPACE");
  }
  Client(const Client&) = delete;
  Client& operator=(const Client&) = delete;
  ~Client() {
    const SignalsBlocked blocked;
    finalize(nullptr, 0);
  }

  void check(pmix_status_t status, const char* action) const {
    if (status == PMIX_SUCCESS) return;
    fail(ErrorClass::other, "PMIx cannot {}: {}", action, describe(status));
  }

  using Value = std::unique_ptr<pmix_value_t, void (*)(void*)>;
  Value fetch(pmix_rank_t rank, const char* key) const {
    pmix_proc_t owner = self;
    owner.rank = rank;
    pmix_value_t* value = nullptr;
    check(get(&owner, key, nullptr, 0, &value), "tell about the job");
    return {value, std::free};
  }

  // The others can look it up after the next publish().
  template <class Values>
  void offer(Values& values, const char* key) const {
    pmix_value_t value{.type = PMIX_BYTE_OBJECT};
    value.data.bo = {reinterpret_cast<char*>(values.data()), std::span(values).size_bytes()};
    check(put(PMIX_GLOBAL, key, &value), "take this rank's address");
  }

  // All ranks do this together.
  template <class Values>
  void publish(Values& values, const char* key) const {
    offer(values, key);
    check(commit(), "pass on this rank's address");
    pmix_info_t collect{.key = PMIX_COLLECT_DATA,
                        .value = {.type = PMIX_BOOL, .data = {.flag = true}}};
    check(fence(nullptr, 0, &collect, 1), "bring the ranks together");
  }

  void look_up(pmix_rank_t rank, const char* key, std::span<std::byte> room) const {
    const Value found = fetch(rank, key);
    if (found->type != PMIX_BYTE_OBJECT || found->data.bo.size != room.size())
      fail(ErrorClass::other, "rank {} has another release of PMS-MPI", rank);
    std::memcpy(room.data(), found->data.bo.bytes, room.size());
    std::free(found->data.bo.bytes);
  }

  std::vector<BusinessCard> exchange(const BusinessCard& own, const char* key) const {
    std::vector<BusinessCard> cards{own};
    publish(cards, key);
    cards.resize(fetch(PMIX_RANK_WILDCARD, PMIX_JOB_SIZE)->data.uint32);
    for (std::size_t rank = 0; rank < cards.size(); ++rank)
      look_up(rank, key, std::as_writable_bytes(std::span(&cards[rank], 1)));
    return cards;
  }

  // PMIx crosses the network in plain text. So rank 0 encrypts the secret for each rank.
  Secret share_secret(const KeyExchange& own, const std::vector<BusinessCard>& cards) const {
    const Secret secret = Secret::random();
    std::vector<SealedSecret> sealed(self.rank == 0 ? cards.size() : 1);
    for (std::size_t rank = 0; self.rank == 0 && rank < sealed.size(); ++rank) {
      sealed[rank].key = secret.key;
      own.keys_with(cards[rank].public_key, true)
          .sending.encrypt(sealed[rank].key, 0, sealed[rank].tag);
    }
    publish(sealed, secret_key);
    sealed.resize(cards.size());
    look_up(0, secret_key, std::as_writable_bytes(std::span(sealed)));
    auto& [key, tag] = sealed[self.rank];
    if (!own.keys_with(cards.front().public_key, false).receiving.decrypt(key, 0, tag))
      fail(ErrorClass::other, "the job's secret has come damaged");
    return {key};
  }

  Library library{{"libpmix.so.2"}, "cannot load PMIx: {}", RTLD_GLOBAL};
  PMS_BIND(init, PMIx_Init);
  PMS_BIND(put, PMIx_Put);
  PMS_BIND(commit, PMIx_Commit);
  PMS_BIND(fence, PMIx_Fence);
  PMS_BIND(get, PMIx_Get);
  PMS_BIND(abort, PMIx_Abort);
  PMS_BIND(finalize, PMIx_Finalize);
  PMS_BIND(describe, PMIx_Error_string);
  pmix_proc_t self{};
};

}  // namespace

Job join_through_pmix() {
  const auto client = std::make_shared<Client>();
  const int rank = static_cast<int>(client->self.rank);
  JobFiles files{create_memory_file("pms-processes")};
  const Mailbox mailbox;
  BusinessCard own = own_card(mailbox);
  // Ranks that chose differently would not meet, so all take rank 0's choices.
  std::vector<std::size_t> values;
  for (const Choice* choice : all_choices()) values.push_back(choice->value);
  if (rank == 0) client->offer(values, choices_key);
  std::vector<BusinessCard> cards = client->exchange(own, card_key);
  client->look_up(0, choices_key, std::as_writable_bytes(std::span(values)));
  for (std::size_t at = 0; at < values.size(); ++at) set_choice(*all_choices()[at], values[at]);
  const auto is_here = [&own](const BusinessCard& card) { return card.system == own.system; };
  const auto here = std::ranges::count_if(cards, is_here);
  Secret secret;
  // A job on one host opens no port.
  if (here != std::ssize(cards)) {
    files.listener = listen_on(Address::any(), open_ports());
    offer_addresses(own.place, files.listener);
    const KeyExchange keys;
    own.public_key = keys.public_key();
    cards = client->exchange(own, "pms.addresses.1");
    secret = client->share_secret(keys, cards);
  }

  const BusinessCard& leader = *std::ranges::find_if(cards, is_here);
  if (&leader == &cards[rank]) {
    files.link = create_memory_file("pms-link");
    files.heap = create_heap();
    for (const BusinessCard& card : cards) {
      if (!is_here(card) || &card == &leader) continue;
      for (const Descriptor* file : {&files.link, &files.heap}) Mailbox::send(card.mailbox, *file);
    }
  } else {
    files.link = mailbox.receive();
    files.heap = mailbox.receive();
  }

  cpu_set_t processors{};
  for (const BusinessCard& card : cards) {
    if (is_here(card)) CPU_OR(&processors, &processors, &card.processors);
  }
  const JobPlan plan{.mesh = Mesh::for_nodes(static_cast<int>(cards.size())),
                     .link = files.listener.sockets.empty() ? LinkKind::shm : link_between_hosts(),
                     .crowded = here > CPU_COUNT(&processors),
                     .secret = secret,
                     .network = cards.front().network};
  const ProcessTable filled(files.process_table.get(), plan, places_of(cards));
  return {std::move(files), WorldRank{rank},
          [client](int status) { client->abort(status, "a rank has aborted", nullptr, 0); }};
}

}  // namespace pms
