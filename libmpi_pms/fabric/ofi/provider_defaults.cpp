#include "ofi/provider_defaults.hpp"

#include <sys/utsname.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <string>

#include "base/error.hpp"

namespace pms {
namespace {

constexpr int fewest_peers = 32;

void set_unless_given(const char* name, const std::string& value) {
  setenv(name, value.c_str(), 0);
}

// These providers join only processes with the same UUID. With the default, all jobs would have it.
void set_job_uuids(const Job& job) {
  const Digest digest = job.plan().secret.sign("provider's UUID", job.size());
  std::string uuid;
  for (int byte = 0; byte < 16; ++byte) uuid += formatted("{:02x}", static_cast<int>(digest[byte]));
  set_unless_given("FI_OPX_UUID", uuid);
  for (const int place : {20, 16, 12, 8}) uuid.insert(uuid.begin() + place, '-');
  set_unless_given("FI_PSM2_UUID", uuid);
  set_unless_given("FI_PSM3_UUID", uuid);
}

// After a fork on an older kernel, the adapter may go on with the child's copy of a page.
bool copies_pinned_pages_at_fork() {
  utsname system{};
  return uname(&system) == 0 && strverscmp(system.release, "5.12") >= 0;
}

}  // namespace

void set_provider_defaults(const Job& job) {
  // Queues are sized for so many peers. With the default of 1024, they are too long for soft-RoCE
  // and too short for a larger job.
  set_unless_given("FI_UNIVERSE_SIZE", std::to_string(std::max(job.size(), fewest_peers)));
  // The cache of verbs opens every buffer for remote reads and writes, whatever is asked for, and
  // leaves it open afterwards. cxi's keys would outlast their transfers too.
  set_unless_given("FI_MR_CACHE_MAX_COUNT", "0");
  set_unless_given("FI_CXI_PROV_KEY_CACHE", "0");
  // Ranks of one host never use the fabric, and with this EFA has no descriptor to wait on.
  set_unless_given("FI_EFA_ENABLE_SHM_TRANSFER", "0");
  // Each would listen on a port. Addresses travel by the tcp link.
  for (const char* name :
       {"FI_PSM2_NAME_SERVER", "FI_PSM3_NAME_SERVER", "FI_VERBS_DGRAM_USE_NAME_SERVER"})
    set_unless_given(name, "0");
  if (!copies_pinned_pages_at_fork()) {
    set_unless_given("RDMAV_FORK_SAFE", "1");
    set_unless_given("CXI_FORK_SAFE", "1");
  }
  set_job_uuids(job);
}

}  // namespace pms
