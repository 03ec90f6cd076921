#include "job/job.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <vector>

#include "base/error.hpp"
#include "base/number.hpp"
#include "base/shared_heap.hpp"
#include "base/stdio.hpp"
#include "base/system.hpp"
#include "choices/overrides.hpp"
#include "job/other_launchers.hpp"
#include "job/pmix.hpp"

namespace pms {
namespace {

constexpr const char* mesh_variable = "PMS_MESH";
constexpr const char* key_variable = "PMS_KEY";

ino_t inode_of(int file) {
  struct stat status{};
  return fstat(file, &status) == 0 ? status.st_ino : 0;
}

// A rank holds a lock on its own byte of the process table's file, which the kernel drops when it
// ends. The first byte is SharedMemory's.
struct flock lock_of(WorldRank rank) {
  return {.l_type = F_WRLCK, .l_whence = SEEK_SET, .l_start = 1 + index(rank), .l_len = 1};
}

void mark_alive(int table_file, WorldRank rank, ProcessTable::Entry& entry) {
  struct flock lock = lock_of(rank);
  if (fcntl(table_file, F_SETLK, &lock) == 0) entry.process = getpid();
}

// A process that waits for its parent to collect it has no program left.
bool is_gone(pid_t process) {
  char first = 0;
  return readlink(formatted("/proc/{}/exe", process).c_str(), &first, 1) < 0 && errno == ENOENT &&
         access("/proc/self/exe", F_OK) == 0;
}

class TicketReader {
 public:
  explicit TicketReader(std::string_view ticket) : ticket_(ticket), rest_(ticket) {}

  bool is_done() const { return rest_.empty(); }

  template <class Number>
  Number next() {
    const std::string_view word = rest_.substr(0, rest_.find(':'));
    rest_.remove_prefix(std::min(word.size() + 1, rest_.size()));
    if (const auto number = parse_number<Number>(word)) return *number;
    fail(ErrorClass::other, "{}={} was not set by pmsrun; unset it", JobFiles::variable, ticket_);
  }

  // A wrapper between pmsrun and the program may have closed the descriptors that it inherited, as
  // Python's subprocess does. The launcher's own copies are then opened through /proc.
  Descriptor next_file(pid_t launcher) {
    const int number = next<int>();
    const auto inode = next<ino_t>();
    if (number < 0) return {};
    if (inode_of(number) == inode) {
      fcntl(number, F_SETFD, FD_CLOEXEC);
      return Descriptor(number);
    }
    const std::string path = formatted("/proc/{}/fd/{}", launcher, number);
    Descriptor file(open(path.c_str(), O_RDWR | O_CLOEXEC));
    if (!file) {  // A socket cannot be opened by name.
      const Descriptor process(static_cast<int>(syscall(SYS_pidfd_open, launcher, 0)));
      file = Descriptor(static_cast<int>(syscall(SYS_pidfd_getfd, process.get(), number, 0)));
    }
    if (inode_of(file.get()) != inode) {
      fail(ErrorClass::other, "the job of pmsrun (process {}) has ended or is out of reach",
           launcher);
    }
    return file;
  }

 private:
  std::string_view ticket_;
  std::string_view rest_;
};

}  // namespace

JobFiles JobFiles::create(const JobPlan& plan, std::span<const Place> places) {
  JobFiles files{
      create_memory_file("pms-processes"), create_memory_file("pms-link"), {}, create_heap()};
  const ProcessTable filled(files.process_table.get(), plan, places);
  return files;
}

std::string JobFiles::ticket(WorldRank rank, const Listener& its_listener) const {
  std::string text = formatted("{}:{}", index(rank), getpid());
  const auto add = [&text](const Descriptor& file) {
    text += formatted(":{}:{}", file.get(), inode_of(file.get()));
  };
  add(process_table);
  add(link);
  add(heap);
  std::ranges::for_each(its_listener.sockets, add);
  return text;
}

// Neither sign is enough. A program may close the file, and its number may be of another namespace.
bool JobFiles::has_ended(WorldRank rank, const ProcessTable::Entry& entry) const {
  struct flock lock = lock_of(rank);
  return entry.process != 0 && fcntl(process_table.get(), F_GETLK, &lock) == 0 &&
         lock.l_type == F_UNLCK && is_gone(entry.process);
}

Job Job::by_host_name(const Mesh& mesh) {
  const std::string host = host_name();
  const std::optional<Node> node = mesh.node_named(host);
  if (!node) {
    fail(ErrorClass::other,
         "the host name '{}' is none of {} to {} in the mesh {}; start the program with pmsrun "
         "--link emu or --link pms, or set {}",
         host, mesh.name(Node{0}), mesh.name(Node{mesh.size() - 1}), mesh.shape(), mesh_variable);
  }
  std::vector<Place> places(mesh.size());
  for (int number = 0; number < mesh.size(); ++number) places[number].node = Node{number};
  const JobPlan plan{mesh, LinkKind::pms, false, number_in_environment(key_variable).value_or(0)};
  unsetenv(mesh_variable);
  excuse_children();
  return {JobFiles::create(plan, places), WorldRank{index(*node)}};
}

Job Job::join_with_cards() {
  const bool told =
      std::getenv(JobFiles::variable) != nullptr || std::getenv(mesh_variable) != nullptr;
  return told ? join() : by_host_name(Mesh({2, 4, 4}));
}

Job Job::join() {
  read_choices_variable();
  are_message_choices_fixed = true;
  const char* ticket = std::getenv(JobFiles::variable);
  if (const char* shape = std::getenv(mesh_variable); ticket == nullptr && shape != nullptr) {
    return by_host_name(Mesh::parse(shape));
  }
  if (ticket == nullptr && std::getenv("PMIX_NAMESPACE") != nullptr) {
    if constexpr (PMS_HAS_PMIX) {
      Job job = join_through_pmix();
      excuse_children();
      return job;
    }
    fail(ErrorClass::other,
         "this PMS-MPI was built without PMIx, which its launcher uses; start the program with "
         "pmsrun, or install PMIx's headers and build PMS-MPI again");
  }
  if (ticket == nullptr) {
    refuse_other_launchers();
    return {JobFiles::create({}, std::array{Place{}}), WorldRank{0}};
  }

  TicketReader reader(ticket);
  const WorldRank rank{reader.next<int>()};
  const auto launcher = reader.next<pid_t>();
  JobFiles files{reader.next_file(launcher), reader.next_file(launcher)};
  if (!reader.is_done()) files.heap = reader.next_file(launcher);
  while (!reader.is_done()) files.listener.sockets.push_back(reader.next_file(launcher));
  for (const char* name : {JobFiles::variable, mesh_variable, mpich_tripwire, "PMIX_NAMESPACE"}) {
    unsetenv(name);
  }
  for (const auto& [name, value] : open_mpi_tripwires) unsetenv(name);
  Job job(std::move(files), rank);
  job.has_pmsrun_ = true;
  mark_alive(job.files_.process_table.get(), rank, job.process_table_[rank]);
  excuse_children();
  return job;
}

Job::Job(JobFiles files, WorldRank rank, std::function<void(int)> end_job)
    : files_(std::move(files)),
      heap_inode_(inode_of(files_.heap.get())),
      process_table_(files_.process_table.get()),
      rank_(rank),
      end_job_(std::move(end_job)) {
  if (index(rank) < 0 || index(rank) >= size()) {
    fail(ErrorClass::other, "a job of {} ranks has no rank {}", size(), index(rank));
  }
  if (process_table_[rank].stage != Stage::started) {
    fail(ErrorClass::other,
         "another process has already been {}; start each MPI program with its own pmsrun", name());
  }
}

int Job::heap_file() const {
  return inode_of(files_.heap.get()) == heap_inode_ ? files_.heap.get() : -1;
}

std::optional<Route> Job::route_to(WorldRank rank) const {
  if (plan().loopback_relay != 0 && mesh().hops(node(), node_of(rank)) > 1)
    return Route{{Address::loopback(), plan().loopback_relay}};
  return process_table_[rank].route.load();
}

std::vector<Endpoint> Job::endpoints_of(WorldRank rank) const {
  const Place& place = process_table_[rank].place;
  std::vector<Interface> far;
  for (const Address& address : place.addresses) {
    if (address != Address::any()) far.push_back({.is_up = true, .addresses = {{address}}});
  }
  const bool needs_own = std::ranges::any_of(place.addresses, &Address::is_link_local);
  return endpoints_to_try(needs_own ? interfaces() : std::vector<Interface>(), far, place.port);
}

void Job::abort(std::string_view cause, int status) const {
  process_table_[rank_].abort_status = static_cast<std::uint8_t>(status);
  report(Stage::aborted);
  release_reserve();
  flush_before_exit(formatted("{}: {}\n", name(), cause), status);
  if (end_job_) end_job_(status);
  _exit(status);
}

std::string rank_name(WorldRank rank, const Mesh& mesh, const Place& place) {
  const bool named = place.host_name.front() != 0;
  return formatted("rank {} ({})", index(rank),
                   named ? place.host_name.data() : mesh.name(place.node));
}

}  // namespace pms
