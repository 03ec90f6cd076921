// Legal MPI programs, made from seeds: generated_programs FIRST END [STEPS]
//
// A program is a row of steps, each with random numbers of its own, and STEPS is a mask of those to
// run. Each seed prints a digest of all that every rank has received.
#include <dlfcn.h>
#include <mpi.h>

#include <algorithm>
#include <array>
#include <cstdio>
#include <deque>
#include <functional>
#include <numeric>
#include <random>
#include <string>
#include <thread>
#include <vector>

namespace {

constexpr int steps_per_program = 12;
using Words = std::vector<unsigned>;
using Ints = std::vector<int>;

struct Run {
  void note(unsigned word) { digest = (digest ^ word) * 0x100000001b3; }
  void note(const Words& words) {
    std::ranges::for_each(words, [this](unsigned word) { note(word); });
  }

  MPI_Comm comm = MPI_COMM_NULL;
  unsigned long digest = 0;
};

// All ranks of a communicator draw the same numbers.
class Step {
 public:
  Step(Run& run, unsigned seed) : run_(run), comm_(run.comm), random_(seed), salt_(random_()) {
    MPI_Comm_rank(comm_, &rank_);
    MPI_Comm_size(comm_, &size_);
  }

  void perform() {
    if (below(size_ * 8) == rank_) std::this_thread::sleep_for(std::chrono::microseconds(700));
    const int kind = below(12);
    kind < 4 ? messages() : kind < 9 ? collective() : kind < 11 ? window() : new_communicator();
    for (MPI_Datatype& type : types_) MPI_Type_free(&type);
  }

 private:
  struct Layout {
    int count;
    MPI_Datatype type;
    std::size_t span;
  };

  int below(int limit) { return static_cast<int>(random_() % limit); }

  // Around the sizes at which the links and the algorithms change their ways.
  int some_words(int thresholds = 12) {
    constexpr std::array bytes{0,     24,    240,   256,   4096,   8192,
                               16384, 32768, 65496, 65536, 131072, 262144};
    return std::max(0, bytes[std::min(below(thresholds), below(thresholds))] / 4 + below(5) - 2);
  }

  Words fresh(std::size_t count) {
    Words words(count);
    std::iota(words.begin(), words.end(), salt_ * (2 * rank_ + 1) + ++filled_ * 7919);
    return words;
  }

  Layout some_layout(int words, int strides = 3) {
    const int stride = 1 + below(strides);
    if (stride == 1) return {words, MPI_UNSIGNED, static_cast<std::size_t>(words)};
    MPI_Type_vector(words, 1, stride, MPI_UNSIGNED, &types_.emplace_back());
    MPI_Type_commit(&types_.back());
    return {1, types_.back(), static_cast<std::size_t>(words) * stride};
  }

  // Receives are posted in the order of the sends, so wildcards still match one message each.
  void messages() {
    std::deque<Words> sent;
    std::deque<Words> received;
    std::vector<MPI_Request> requests;
    std::vector<std::function<void()>> late;
    const bool posts_late = below(2) == 0;
    for (int tag = below(3 * size_); tag >= 0; --tag) {
      const int from = below(size_);
      const int to = below(size_);
      const int words = some_words();
      const Layout out = some_layout(words);
      const Layout in = some_layout(words + below(2));
      const auto send = below(3) == 0 ? MPI_Issend : MPI_Isend;
      const int wildcard = below(4);
      const int source = wildcard == 0 ? MPI_ANY_SOURCE : from;
      const int wanted = wildcard == 1 ? MPI_ANY_TAG : tag;
      const bool probes = below(2) == 0;
      if (rank_ == to && posts_late) {
        late.emplace_back([=, this] { receive_now(in, source, wanted, probes); });
      } else if (rank_ == to) {
        MPI_Irecv(received.emplace_back(in.span).data(), in.count, in.type, source, wanted, comm_,
                  &requests.emplace_back());
      }
      if (rank_ == from)
        send(sent.emplace_back(fresh(out.span)).data(), out.count, out.type, to, tag, comm_,
             &requests.emplace_back());
    }
    for (const auto& receive : late) receive();
    MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
    for (const Words& words : received) run_.note(words);
    MPI_Barrier(comm_);
  }

  void receive_now(const Layout& layout, int source, int tag, bool probes) {
    Words words(layout.span);
    MPI_Status status;
    if (MPI_Message message = MPI_MESSAGE_NULL; probes) {
      MPI_Mprobe(source, tag, comm_, &message, MPI_STATUS_IGNORE);
      MPI_Mrecv(words.data(), layout.count, layout.type, &message, &status);
    } else {
      MPI_Recv(words.data(), layout.count, layout.type, source, tag, comm_, &status);
    }
    int count = 0;
    MPI_Get_count(&status, MPI_UNSIGNED, &count);
    words.insert(words.end(),
                 {static_cast<unsigned>(status.MPI_SOURCE), static_cast<unsigned>(status.MPI_TAG),
                  static_cast<unsigned>(count)});
    run_.note(words);
  }

  // Open MPI 4.1 has the persistent collectives only as extensions.
  template <class Function>
  static Function* call_named(const std::string& name) {
    void* function = dlsym(RTLD_DEFAULT, ("MPI_" + name).c_str());
    return reinterpret_cast<Function*>(
        function != nullptr ? function : dlsym(RTLD_DEFAULT, ("MPIX_" + name).c_str()));
  }

  // Makes the collective in its blocking, nonblocking or persistent form. Before a restart, the
  // terms change.
  template <class... Arguments>
  void in_any_form(const std::string& name, Words& terms, Arguments... arguments) {
    MPI_Request request = MPI_REQUEST_NULL;
    const int form = below(3);
    if (form == 0) {
      call_named<int(Arguments..., MPI_Comm)>(name)(arguments..., comm_);
    } else if (form == 1) {
      const std::string nonblocking = {'I', static_cast<char>(std::tolower(name[0]))};
      call_named<int(Arguments..., MPI_Comm, MPI_Request*)>(nonblocking + name.substr(1))(
          arguments..., comm_, &request);
      MPI_Wait(&request, MPI_STATUS_IGNORE);
    } else {
      call_named<int(Arguments..., MPI_Comm, MPI_Info, MPI_Request*)>(name + "_init")(
          arguments..., comm_, MPI_INFO_NULL, &request);
      for (int starts = 1 + below(3); starts > 0; --starts) {
        std::ranges::copy(fresh(terms.size()), terms.begin());
        MPI_Start(&request);
        MPI_Wait(&request, MPI_STATUS_IGNORE);
      }
      MPI_Request_free(&request);
    }
  }

  void collective() {
    const int kind = below(9);
    const int count = some_words(kind < 4 ? 12 : 8);
    const int root = below(size_);
    MPI_Op op = std::array{MPI_SUM, MPI_BXOR, MPI_PROD}[below(3)];
    MPI_Datatype word = MPI_UNSIGNED;
    const Layout layout = some_layout(count);
    Words terms = fresh(kind < 4 ? count : count * size_);
    Words result = fresh(kind == 0 ? layout.span : terms.size());
    // Open MPI wants addresses also for empty arrays.
    const unsigned* in = terms.empty() ? &salt_ : terms.data();
    unsigned* out = result.empty() ? &filled_ : result.data();
    switch (kind) {
      case 0: in_any_form("Bcast", result, out, layout.count, layout.type, root); break;
      case 1: in_any_form("Allreduce", terms, in, out, count, word, op); break;
      case 2: in_any_form("Reduce", terms, in, out, count, word, op, root); break;
      case 3: in_any_form("Scan", terms, in, out, count, word, op); break;
      case 4: in_any_form("Gather", terms, in, count, word, out, count, word, root); break;
      case 5: in_any_form("Scatter", terms, in, count, word, out, count, word, root); break;
      case 6: in_any_form("Allgather", terms, in, count, word, out, count, word); break;
      case 7: in_any_form("Alltoall", terms, in, count, word, out, count, word); break;
      default: in_any_form("Reduce_scatter_block", terms, in, out, count, word, op);
    }
    if (kind != 2 || rank_ == root) run_.note(result);
  }

  enum Kind : std::uint8_t { sum, put, get, fetch_and_op, get_accumulate };
  // Each access has a stretch of the window to itself. Only sums share theirs, which is at the
  // start.
  struct Access {
    Kind kind;
    int origin, target;
    Layout at_origin, at_target;
    MPI_Aint place;
  };

  void window() {
    std::vector<Access> accesses;
    const int summed_words = 1 + some_words(8);
    std::size_t span = 3UL * summed_words;
    for (int left = 1 + below(2 * size_); left > 0; --left) {
      const auto kind = static_cast<Kind>(below(5));
      const int words = kind == sum ? 1 + below(summed_words) : 1 + some_words();
      // With gaps in an MPI_Get_accumulate, Open MPI 4.1 fetches garbage or corrupts its heap.
      const int strides = kind == get_accumulate ? 1 : 3;
      accesses.push_back({kind, below(size_), below(size_), some_layout(words, strides),
                          some_layout(words, strides),
                          kind == sum ? 0 : static_cast<MPI_Aint>(span)});
      if (kind != sum) span += accesses.back().at_target.span;
    }
    Words memory = fresh(span);
    unsigned* base = memory.data();
    const auto bytes = static_cast<MPI_Aint>(span * sizeof(unsigned));
    MPI_Win win = MPI_WIN_NULL;
    if (below(2) == 0) {
      MPI_Win_create(base, bytes, sizeof(unsigned), MPI_INFO_NULL, comm_, &win);
    } else {
      MPI_Win_allocate(bytes, sizeof(unsigned), MPI_INFO_NULL, comm_, &base, &win);
      std::ranges::copy(memory, base);
    }
    MPI_Barrier(comm_);
    std::deque<Words> buffers;
    in_any_epoch(win, accesses, buffers);
    MPI_Barrier(comm_);
    MPI_Win_lock(MPI_LOCK_SHARED, rank_, 0, win);
    run_.note({base, base + span});
    MPI_Win_unlock(rank_, win);
    for (const Words& words : buffers) run_.note(words);
    MPI_Win_free(&win);
  }

  void in_any_epoch(MPI_Win win, const std::vector<Access>& accesses, std::deque<Words>& buffers) {
    enum Epoch : std::uint8_t { fence, post_and_start, lock_all, shared_lock, exclusive_lock };
    const auto epoch = static_cast<Epoch>(below(5));
    MPI_Group all = MPI_GROUP_NULL;
    MPI_Win_get_group(win, &all);
    if (epoch == fence) MPI_Win_fence(0, win);
    if (epoch == post_and_start) MPI_Win_post(all, 0, win);
    if (epoch == post_and_start) MPI_Win_start(all, 0, win);
    if (epoch == lock_all) MPI_Win_lock_all(0, win);
    for (const Access& access : accesses) {
      if (access.origin != rank_) continue;
      if (epoch > lock_all)
        MPI_Win_lock(epoch == shared_lock ? MPI_LOCK_SHARED : MPI_LOCK_EXCLUSIVE, access.target, 0,
                     win);
      issue(win, access, buffers);
      if (epoch > lock_all) MPI_Win_unlock(access.target, win);
    }
    if (epoch == fence) MPI_Win_fence(MPI_MODE_NOSUCCEED, win);
    if (epoch == post_and_start) MPI_Win_complete(win);
    if (epoch == post_and_start) MPI_Win_wait(win);
    if (epoch == lock_all) MPI_Win_unlock_all(win);
    MPI_Group_free(&all);
  }

  void issue(MPI_Win win, const Access& access, std::deque<Words>& buffers) {
    const auto& [kind, origin, target, own, theirs, place] = access;
    unsigned* data = buffers.emplace_back(fresh(own.span)).data();
    unsigned* result = buffers.emplace_back(own.span).data();
    switch (kind) {
      case sum:
        MPI_Accumulate(data, own.count, own.type, target, place, theirs.count, theirs.type, MPI_SUM,
                       win);
        break;
      case put:
        MPI_Put(data, own.count, own.type, target, place, theirs.count, theirs.type, win);
        break;
      case get:
        MPI_Get(result, own.count, own.type, target, place, theirs.count, theirs.type, win);
        break;
      case fetch_and_op:
        MPI_Fetch_and_op(data, result, MPI_UNSIGNED, target, place, MPI_PROD, win);
        break;
      case get_accumulate:
        MPI_Get_accumulate(data, own.count, own.type, result, own.count, own.type, target, place,
                           theirs.count, theirs.type, MPI_BXOR, win);
    }
  }

  void new_communicator() {
    const int colours = 1 + below(3) / 2;
    const int shuffle = below(1000);
    MPI_Comm_split(comm_, (rank_ + shuffle) % colours, rank_ * shuffle % 7, &run_.comm);
    MPI_Comm_free(&comm_);
  }

  Run& run_;
  MPI_Comm comm_;
  std::mt19937 random_;
  unsigned salt_;
  unsigned filled_ = 0;
  int rank_ = 0;
  int size_ = 0;
  std::vector<MPI_Datatype> types_;
};

}  // namespace

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  const long steps = argc > 3 ? std::atol(argv[3]) : -1;
  for (int seed = std::atoi(argv[1]); seed < std::atoi(argv[2]); ++seed) {
    Run run{.digest = rank + 1UL};
    MPI_Comm_dup(MPI_COMM_WORLD, &run.comm);
    for (int step = 0; step < steps_per_program; ++step) {
      if ((steps >> step & 1) != 0) Step(run, seed * steps_per_program + step).perform();
    }
    MPI_Comm_free(&run.comm);
    MPI_Allreduce(MPI_IN_PLACE, &run.digest, 1, MPI_UNSIGNED_LONG, MPI_BXOR, MPI_COMM_WORLD);
    if (rank == 0) std::printf("%d %016lx\n", seed, run.digest);
    std::fflush(stdout);
  }
  return MPI_Finalize();
}
