// A library for PMS_OFI_LIBRARY. It passes the first offer of the real libfabric off as other
// providers, and says on stderr what it is set to and which memory it exposes.
//
//   FAKE_OFFERS        Words of the form PROVIDER,FABRIC,DOMAIN,PCI_BUS,SPEED
//   FAKE_MR_MODE       The bits of mr_mode, as a number
//   FAKE_INJECT_SIZE   What it states; the real provider refuses to inject more than its own limit
//   FAKE_LONGEST_SEND  It ends the process at a longer send, and likewise for RMA with
//   FAKE_LONGEST_RMA
//   FAKE_INTERRUPTS    If set, every third poll, wait, send and registration fails with EINTR
#include <dlfcn.h>
#include <rdma/fabric.h>
#include <rdma/fi_endpoint.h>
#include <rdma/fi_errno.h>
#include <rdma/fi_rma.h>
#include <unistd.h>

#include <algorithm>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <sstream>
#include <string>

#define REAL(name) reinterpret_cast<decltype(&(name))>(dlsym(real_library, #name))

namespace {

void* const real_library = dlopen("libfabric.so.1", RTLD_NOW);
fi_info* real_offer = nullptr;

std::size_t setting(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr ? std::strtoul(value, nullptr, 0) : 0;
}

bool is_interrupted(unsigned& calls) { return setting("FAKE_INTERRUPTS") != 0 && ++calls % 3 == 0; }

void check_length(std::size_t bytes, const char* limit) {
  if (setting(limit) == 0 || bytes <= setting(limit)) return;
  std::fprintf(stderr, "%zu bytes are beyond %s\n", bytes, limit);
  _exit(1);
}

// The real functions of an object. There is only one object of each kind.
template <class Table>
Table real;

template <class Table>
Table& replace(Table*& table) {
  static Table copy;
  copy = real<Table> = *table;
  return *(table = &copy);
}

ssize_t send_packet(fid_ep* endpoint, const void* data, std::size_t bytes, void* descriptor,
                    fi_addr_t to, void* context) {
  check_length(bytes, "FAKE_LONGEST_SEND");
  if (static unsigned calls = 0; is_interrupted(calls)) return -FI_EINTR;
  return real<fi_ops_msg>.send(endpoint, data, bytes, descriptor, to, context);
}

ssize_t read_remote(fid_ep* endpoint, const fi_msg_rma* access, std::uint64_t flags) {
  check_length(access->msg_iov->iov_len, "FAKE_LONGEST_RMA");
  return real<fi_ops_rma>.readmsg(endpoint, access, flags);
}

// FI_OPT_MAX_MSG_SIZE is 12, and FI_OPT_MAX_RMA_SIZE is 14.
int get_option(fid_t /*endpoint*/, int /*level*/, int name, void* value, std::size_t* /*size*/) {
  const std::size_t limit = setting(name == 12 ? "FAKE_LONGEST_SEND" : "FAKE_LONGEST_RMA");
  if ((name != 12 && name != 14) || limit == 0) return -FI_ENOPROTOOPT;
  *static_cast<std::size_t*>(value) = limit;
  return 0;
}

int open_endpoint(fid_domain* domain, fi_info* /*info*/, fid_ep** made, void* context) {
  if (const int error = real<fi_ops_domain>.endpoint(domain, real_offer, made, context))
    return error;
  fi_ops_msg& messages = replace((*made)->msg);
  messages.send = send_packet;
  messages.inject = [](fid_ep* endpoint, const void* data, std::size_t bytes, fi_addr_t to) {
    return bytes <= real_offer->tx_attr->inject_size
               ? real<fi_ops_msg>.inject(endpoint, data, bytes, to)
               : ssize_t{-FI_EAGAIN};
  };
  replace((*made)->rma).readmsg = read_remote;
  replace((*made)->ops).getopt = get_option;
  return 0;
}

int open_queue(fid_domain* domain, fi_cq_attr* wanted, fid_cq** made, void* context) {
  if (const int error = real<fi_ops_domain>.cq_open(domain, wanted, made, context)) return error;
  if (wanted->wait_obj == FI_WAIT_FD) std::fputs("waits on a descriptor\n", stderr);
  replace((*made)->ops).read = [](fid_cq* queue, void* entries, std::size_t count) {
    static unsigned calls = 0;
    return is_interrupted(calls) ? ssize_t{-FI_EINTR} : real<fi_ops_cq>.read(queue, entries, count);
  };
  return 0;
}

int register_memory(fid* domain, const void* start, std::size_t bytes, std::uint64_t access,
                    std::uint64_t offset, std::uint64_t key, std::uint64_t flags, fid_mr** made,
                    void* context) {
  if (static unsigned calls = 0; is_interrupted(calls)) return -FI_EINTR;
  if (const int error =
          real<fi_ops_mr>.reg(domain, start, bytes, access, offset, key, flags, made, context))
    return error;
  // As rxm does.
  if ((access & FI_SEND) != 0 && std::strstr(std::getenv("FAKE_OFFERS"), "ofi_rxm") != nullptr)
    access |= FI_REMOTE_READ;
  if ((access & (FI_REMOTE_READ | FI_REMOTE_WRITE)) == 0) return 0;
  std::fprintf(stderr, "exposes %zu bytes for%s%s\n", bytes,
               (access & FI_REMOTE_READ) != 0 ? " reading" : "",
               (access & FI_REMOTE_WRITE) != 0 ? " writing" : "");
  replace((*made)->fid.ops).close = [](fid* region) {
    std::fputs("withdraws them\n", stderr);
    return real<fi_ops>.close(region);
  };
  return 0;
}

int open_domain(fid_fabric* fabric, fi_info* /*info*/, fid_domain** made, void* context) {
  if (const int error = real<fi_ops_fabric>.domain(fabric, real_offer, made, context)) return error;
  fi_ops_domain& domain = replace((*made)->ops);
  domain.endpoint = open_endpoint;
  domain.cq_open = open_queue;
  replace((*made)->mr).reg = register_memory;
  return 0;
}

// All copies of an offer share it, and it is never freed.
fid_nic* make_nic(int bus, std::size_t speed) {
  static fi_ops shared{.size = sizeof(fi_ops),
                       .close = [](fid*) { return 0; },
                       .control =
                           [](fid* nic, int /*command*/, void* copy) {
                             *static_cast<fid**>(copy) = nic;
                             return 0;
                           }};
  auto* place = new fi_bus_attr{.bus_type = FI_BUS_PCI};
  place->attr.pci.bus_id = bus;
  return new fid_nic{
      .fid = {.ops = &shared}, .bus_attr = place, .link_attr = new fi_link_attr{.speed = speed}};
}

fi_info* make_offer(std::string word) {
  std::ranges::replace(word, ',', ' ');
  std::string provider, fabric, domain;
  int bus = 0;
  std::size_t speed = 0;
  std::istringstream(word) >> provider >> fabric >> domain >> bus >> speed;
  fi_info* offer = fi_dupinfo(real_offer);
  offer->fabric_attr->prov_name = strdup(provider.c_str());
  offer->fabric_attr->name = strdup(fabric.c_str());
  offer->domain_attr->name = strdup(domain.c_str());
  offer->domain_attr->mr_mode = static_cast<int>(setting("FAKE_MR_MODE"));
  offer->tx_attr->inject_size = setting("FAKE_INJECT_SIZE");
  offer->nic = make_nic(bus, speed);
  return offer;
}

}  // namespace

[[gnu::visibility("default")]] int fi_getinfo(std::uint32_t version, const char* node,
                                              const char* service, std::uint64_t flags,
                                              const fi_info* hints, fi_info** info) {
  // The first query is the one at which libfabric reads its settings.
  for (char** entry = environ; hints == nullptr && *entry != nullptr; ++entry) {
    if (std::strncmp(*entry, "FI_", 3) == 0 || std::strstr(*entry, "_FORK_SAFE=") != nullptr)
      std::fprintf(stderr, "is set to %s\n", *entry);
  }
  const int result = REAL(fi_getinfo)(version, node, service, flags, hints, info);
  if (result != 0 || hints == nullptr) return result;
  real_offer = *info;
  std::istringstream offers(std::getenv("FAKE_OFFERS"));
  for (std::string word; offers >> word; info = &(*info)->next) *info = make_offer(word);
  return 0;
}

[[gnu::visibility("default")]] int fi_fabric(fi_fabric_attr* /*attr*/, fid_fabric** fabric,
                                             void* context) {
  if (const int error = REAL(fi_fabric)(real_offer->fabric_attr, fabric, context)) return error;
  fi_ops_fabric& table = replace((*fabric)->ops);
  table.domain = open_domain;
  table.trywait = [](fid_fabric* own, fid** queues, int count) {
    static unsigned calls = 0;
    return is_interrupted(calls) ? -FI_EINTR : real<fi_ops_fabric>.trywait(own, queues, count);
  };
  return 0;
}

[[gnu::visibility("default")]] fi_info* fi_dupinfo(const fi_info* info) {
  return REAL(fi_dupinfo)(info);
}
[[gnu::visibility("default")]] void fi_freeinfo(fi_info* info) { REAL(fi_freeinfo)(info); }
[[gnu::visibility("default")]] const char* fi_strerror(int errnum) {
  return REAL(fi_strerror)(errnum);
}
