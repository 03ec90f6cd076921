// An MPI program that behaves, or misbehaves, as its arguments say: scenario NAME [NUMBER].
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <mpi.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <functional>
#include <iostream>
#include <map>
#include <string>
#include <thread>
#include <vector>

namespace {

using namespace std::chrono_literals;

int rank = 0;
int size = 0;
int number = 0;
bool has_tried_single_copy = false;

void wait_for_ever() {
  MPI_Recv(nullptr, 0, MPI_INT, MPI_ANY_SOURCE, 99, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
}

// The last rank acts while the others wait for it.
std::function<void()> on_last_rank(const std::function<void()>& act) {
  return [act] {
    MPI_Barrier(MPI_COMM_WORLD);
    if (rank == size - 1) act();
    wait_for_ever();
  };
}

void hello() {
  int sum = rank;
  MPI_Allreduce(MPI_IN_PLACE, &sum, 1, MPI_INT, MPI_SUM, MPI_COMM_WORLD);
  std::array<char, MPI_MAX_PROCESSOR_NAME> host{};
  int length = 0;
  MPI_Get_processor_name(host.data(), &length);
  std::printf("%d of %d, sum %d, on %s\n", rank, size, sum, host.data());
}

void hang() {
  MPI_Barrier(MPI_COMM_WORLD);
  std::printf("%d %d\n", rank, getpid());
  if (rank == 0) std::this_thread::sleep_for(100s);
  wait_for_ever();
}

void write_in_pieces() {
  for (int line = 0; line < 200; ++line) {
    for (int piece = 0; piece < 5; ++piece) {
      std::printf("<%d>", rank);
      std::fflush(stdout);
      std::this_thread::yield();
    }
    std::puts("");
  }
}

void prompt() {
  if (rank != 0) return;
  std::string answer;
  std::cout << "beta? " << std::flush;
  std::cin >> answer;
  std::cout << "got " << answer << '\n';
}

// Nothing is flushed.
void ask() {
  std::array<char, 80> answer{};
  std::printf("beta? ");
  if (std::fgets(answer.data(), answer.size(), stdin) != nullptr)
    std::printf("got %s", answer.data());
}

// What is still in the buffer is lost.
void print_and_die() {
  std::printf("after MPI_Init\n");
  std::raise(SIGKILL);
}

void copy_input_slowly() {
  std::this_thread::sleep_for(300ms);
  std::cout << std::cin.rdbuf();
}

void truncate() {
  std::vector<char> data(4096);
  if (rank == 4) MPI_Send(data.data(), 4096, MPI_BYTE, 5, 7, MPI_COMM_WORLD);
  if (rank == 5) MPI_Recv(data.data(), 1024, MPI_BYTE, 4, 7, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
}

// Rank 0 and the rank farthest from it talk. The others finalize at once, or if `number` is 1 stay
// out of MPI until the file "done" shows that the messages have arrived.
void talk_past_the_others() {
  const int far = size / 2;
  std::vector<int> data(1000000, rank);
  if (rank == 0 || rank == far) {
    std::this_thread::sleep_for(200ms);
    MPI_Sendrecv_replace(data.data(), 1000000, MPI_INT, far - rank, 0, far - rank, 0,
                         MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    std::printf("%d got %d\n", rank, data.back());
    MPI_Sendrecv_replace(data.data(), 1, MPI_INT, far - rank, 0, far - rank, 0, MPI_COMM_WORLD,
                         MPI_STATUS_IGNORE);
    if (rank == 0) std::fclose(std::fopen("done", "w"));
  }
  while (number == 1 && access("done", F_OK) != 0) std::this_thread::sleep_for(10ms);
}

// Ranks 0 and 1 trade messages that are long enough, and many enough, for a single copy to be
// tried.
void exchange_much() {
  if (rank > 1) return;
  const std::vector<int> sent(1000000, rank);
  std::ptrdiff_t right = 0;
  for (int round = 0; round < 10; ++round) {
    std::vector<int> data(sent.size(), -1);
    MPI_Sendrecv(sent.data(), 1000000, MPI_INT, 1 - rank, 0, data.data(), 1000000, MPI_INT,
                 1 - rank, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    right += std::count(data.begin(), data.end(), 1 - rank);
  }
  if (rank == 0) std::printf("%td right%s\n", right, has_tried_single_copy ? ", and tried" : "");
}

// Long enough to be read straight from the root's memory, where that is allowed. A blocking one
// would go through shared memory.
void broadcast_much() {
  std::vector<int> data(1000000, rank);
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Ibcast(data.data(), 1000000, MPI_INT, 1, MPI_COMM_WORLD, &request);
  MPI_Wait(&request, MPI_STATUS_IGNORE);
  std::printf("%d has %td\n", rank, std::count(data.begin(), data.end(), 1));
}

// Ranks 0 and 1 both send `number` bytes before they receive.
void send_first() {
  if (rank > 1) return;
  std::vector<char> data(number);
  MPI_Send(data.data(), number, MPI_BYTE, 1 - rank, 7, MPI_COMM_WORLD);
  MPI_Recv(data.data(), number, MPI_BYTE, 1 - rank, 7, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
}

// The rounds go through the rank's credit many times.
void send_to_oneself() {
  for (int round = 0; round < 300; ++round) {
    const std::vector<char> sent(number, static_cast<char>(round));
    std::vector<char> data = sent;
    MPI_Send(data.data(), number, MPI_BYTE, rank, 0, MPI_COMM_WORLD);
    data.assign(number, -1);
    MPI_Recv(data.data(), number, MPI_BYTE, rank, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    if (data != sent) MPI_Abort(MPI_COMM_WORLD, 1);
  }
}

// Sends `number` bytes to each neighbour on a grid with rows of four, which it numbers itself.
void trade_halos() {
  std::vector<char> face(number);
  const auto along_row = [](int step) { return rank / 4 * 4 + (rank + step + 4) % 4; };
  const auto along_column = [](int step) { return (rank + 4 * step + size) % size; };
  for (const auto neighbour : {+along_row, +along_column}) {
    for (const int step : {1, -1}) {
      std::vector<char> halo(number);
      MPI_Sendrecv(face.data(), number, MPI_BYTE, neighbour(step), 0, halo.data(), number, MPI_BYTE,
                   neighbour(-step), 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    }
  }
}

void send_buffered() {
  std::vector<char> attached(1000);
  int size_attached = 1000;
  MPI_Buffer_attach(attached.data(), size_attached);
  MPI_Bsend(&rank, 1, MPI_INT, rank, 0, MPI_COMM_WORLD);
  MPI_Recv(&number, 1, MPI_INT, rank, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  void* detached = nullptr;
  MPI_Buffer_detach(&detached, &size_attached);
}

// Rank 1 has another root, operator, count or call.
void disagree() {
  const auto differs = [](int way) { return rank == 1 && number == way; };
  std::array<int, 2> terms{};
  std::array<int, 2> sums{};
  MPI_Request request = MPI_REQUEST_NULL;
  if (differs(3)) {
    MPI_Ireduce(terms.data(), sums.data(), 1, MPI_INT, MPI_SUM, 0, MPI_COMM_WORLD, &request);
  } else {
    MPI_Reduce(terms.data(), sums.data(), differs(2) ? 2 : 1, MPI_INT,
               differs(1) ? MPI_MAX : MPI_SUM, differs(0) ? 1 : 0, MPI_COMM_WORLD);
  }
  MPI_Wait(&request, MPI_STATUS_IGNORE);
}

// A second thread sends after `number` seconds, or with 0 waits too.
void wait_for_a_thread() {
  const std::jthread second([] {
    if (number == 0) wait_for_ever();
    std::this_thread::sleep_for(std::chrono::seconds(number));
    MPI_Send(nullptr, 0, MPI_INT, rank, 99, MPI_COMM_WORLD);
  });
  wait_for_ever();
}

// The last rank offers two million messages, which rank 0 leaves until the file "go" exists.
void flood() {
  constexpr int messages = 2000000;
  for (int found = 0; rank == 0 && access("go", F_OK) != 0;) {
    MPI_Iprobe(0, 1, MPI_COMM_WORLD, &found, MPI_STATUS_IGNORE);
  }
  if (rank == size - 1) std::printf("%d %d\n", rank, getpid());
  for (int sent = 0; rank == size - 1 && sent < messages; ++sent)
    MPI_Send(&sent, 1, MPI_INT, 0, 0, MPI_COMM_WORLD);
  for (int due = 0, word = 0; rank == 0 && due < messages; ++due) {
    MPI_Recv(&word, 1, MPI_INT, size - 1, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    if (word != due) MPI_Abort(MPI_COMM_WORLD, 1);
  }
}

// As a strict container would, but fatally.
void forbid_reading_other_processes() {
  std::array<sock_filter, 5> rules{{BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(seccomp_data, nr)),
                                    BPF_JUMP(BPF_JMP | BPF_JEQ, SYS_process_vm_readv, 2, 0),
                                    BPF_JUMP(BPF_JMP | BPF_JEQ, SYS_process_vm_writev, 1, 0),
                                    BPF_STMT(BPF_RET, SECCOMP_RET_ALLOW),
                                    BPF_STMT(BPF_RET, SECCOMP_RET_KILL_PROCESS)}};
  const sock_fprog filter{rules.size(), rules.data()};
  if (prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) != 0 ||
      prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter) != 0)
    std::abort();
}

const std::map<std::string, std::function<void()>> scenarios{
    {"hello", hello},
    {"hang", hang},
    {"deaf",
     [] {
       for (const int ignored : {SIGINT, SIGTERM}) std::signal(ignored, SIG_IGN);
       hang();
     }},
    {"last-dies",
     [] {
       if (rank != size - 1) std::signal(SIGTERM, SIG_IGN);
       MPI_Barrier(MPI_COMM_WORLD);
       std::printf("%d %d\n", rank, getpid());
       if (rank == size - 1) pause();
       wait_for_ever();
     }},
    {"send-first", send_first},
    {"deadlock",
     [] {
       MPI_Barrier(MPI_COMM_WORLD);
       std::printf("%d %d\n", rank, getpid());
       send_first();
     }},
    {"send-to-self", send_to_oneself},
    {"halos", trade_halos},
    {"buffered", send_buffered},
    {"disagree", disagree},
    {"threads", wait_for_a_thread},
    {"flood", flood},
    {"exchange", exchange_much},
    {"confined-exchange", exchange_much},
    {"broadcast", broadcast_much},
    {"confined-broadcast", broadcast_much},
    {"pieces", write_in_pieces},
    {"prompt", prompt},
    {"ask", ask},
    {"print-and-die", print_and_die},
    {"own-buffer", print_and_die},
    {"copy-input", copy_input_slowly},
    {"truncate", truncate},
    {"talk-past", talk_past_the_others},
    {"exit", on_last_rank([] { std::exit(number); })},
    {"abort", on_last_rank([] { MPI_Abort(MPI_COMM_WORLD, number); })},
    {"raise", on_last_rank([] { std::raise(number); })},
    {"bad-rank", on_last_rank([] { MPI_Send(nullptr, 0, MPI_INT, size, 0, MPI_COMM_WORLD); })},
    {"return", [] {}},
};

}  // namespace

// The library gets this one in place of libc's.
__attribute__((visibility("default"))) ssize_t process_vm_readv(pid_t process, const iovec* local,
                                                                unsigned long local_count,
                                                                const iovec* remote,
                                                                unsigned long remote_count,
                                                                unsigned long flags) noexcept {
  has_tried_single_copy = true;
  return syscall(SYS_process_vm_readv, process, local, local_count, remote, remote_count, flags);
}

int main(int argc, char** argv) {
  const std::string name = argv[1];
  number = argc > 2 ? std::stoi(argv[2]) : 0;
  if (name == "no-init") MPI_Barrier(MPI_COMM_WORLD);
  if (name == "own-buffer") std::setvbuf(stdout, nullptr, _IOFBF, BUFSIZ);
  if (name == "print-and-die") std::printf("before MPI_Init\n");
  if (name.starts_with("confined")) forbid_reading_other_processes();
  int level = name == "threads" ? MPI_THREAD_MULTIPLE : MPI_THREAD_SINGLE;
  MPI_Init_thread(&argc, &argv, level, &level);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  scenarios.at(name)();
  MPI_Finalize();
  return name == "return" && rank == size - 1 ? number : 0;
}
