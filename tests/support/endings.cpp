// An MPI program whose ranks end at awkward moments: endings NAME [ARGUMENT].
#include <mpi.h>
#include <semaphore.h>
#include <unistd.h>

#include <array>
#include <chrono>
#include <condition_variable>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <functional>
#include <map>
#include <mutex>
#include <string>
#include <thread>
#include <vector>

namespace {

using namespace std::chrono_literals;
using Acts = std::map<std::string, std::function<void()>>;

int rank = 0;
std::vector<int> sent(100000, 1);
std::vector<int> received(100000);
MPI_Comm made = MPI_COMM_NULL;

void sum(int count) {
  MPI_Allreduce(sent.data(), received.data(), count, MPI_INT, MPI_SUM, MPI_COMM_WORLD);
}

void wait_for_request() {
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Irecv(received.data(), 1, MPI_INT, 0, 0, MPI_COMM_WORLD, &request);
  MPI_Wait(&request, MPI_STATUS_IGNORE);
}

// All but the first need rank 0.
const Acts calls{
    {"finalize", [] {}},
    {"barrier", [] { MPI_Barrier(MPI_COMM_WORLD); }},
    {"allreduce", [] { sum(1); }},
    {"allreduce-2", [] { sum(2); }},
    {"allreduce-100", [] { sum(100); }},
    {"allreduce-200", [] { sum(200); }},
    {"bcast", [] { MPI_Bcast(received.data(), 1, MPI_INT, 0, MPI_COMM_WORLD); }},
    {"allgather",
     [] { MPI_Allgather(sent.data(), 1, MPI_INT, received.data(), 1, MPI_INT, MPI_COMM_WORLD); }},
    {"dup", [] { MPI_Comm_dup(MPI_COMM_WORLD, &made); }},
    {"recv",
     [] { MPI_Recv(received.data(), 1, MPI_INT, 0, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE); }},
    {"send", [] { MPI_Send(sent.data(), 100000, MPI_INT, 0, 0, MPI_COMM_WORLD); }},
    {"wait", wait_for_request},
};

void idle_for_ever() {
  std::mutex mutex;
  std::unique_lock lock(mutex);
  std::condition_variable().wait(lock, [] { return false; });
}

void tick_for_ever() {
  while (true) std::this_thread::sleep_for(100ms);
}

// A listener waits for rank 0, which finalizes. Only much later is it told to stop.
void stop_a_listener_late() {
  if (rank == 0) return;
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Irecv(received.data(), 1, MPI_INT, 0, 0, MPI_COMM_WORLD, &request);
  const std::jthread listener([request]() mutable { MPI_Wait(&request, MPI_STATUS_IGNORE); });
  std::this_thread::sleep_for(3500ms);
  MPI_Cancel(&request);
}

sem_t signalled;

// Every rank waits, until SIGUSR1 to rank 0 has a thread there send what the others wait for.
void wait_for_a_signal(const std::string& way) {
  if (rank != 0) {
    calls.at("recv")();
    MPI_Send(nullptr, 0, MPI_INT, 0, 0, MPI_COMM_WORLD);
    return;
  }
  sem_init(&signalled, 0, 0);
  sigset_t wanted;
  sigemptyset(&wanted);
  sigaddset(&wanted, SIGUSR1);
  if (way == "sigwait") {
    pthread_sigmask(SIG_BLOCK, &wanted, nullptr);
  } else {
    std::signal(SIGUSR1, [](int) { sem_post(&signalled); });
  }
  std::function<void()> own = [] {
    MPI_Recv(nullptr, 0, MPI_INT, 1, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  };
  std::function<void()> others = [&] {
    while ((way == "sigwait" ? sigwaitinfo(&wanted, nullptr) : sem_wait(&signalled)) < 0) continue;
    MPI_Send(nullptr, 0, MPI_INT, 1, 0, MPI_COMM_WORLD);
  };
  if (way == "main") own.swap(others);
  const std::jthread other(others);
  own();
}

std::array<std::FILE*, 2> open_pipe() {
  std::array<int, 2> ends{};
  if (pipe(ends.data()) != 0) std::abort();
  return {fdopen(ends[0], "r"), fdopen(ends[1], "w")};
}

// Leaves a line in a file's buffer, and another thread in `hold` with a stream locked.
void write_while(const std::function<void(std::FILE*)>& hold, std::FILE* stream) {
  std::fputs("kept\n", std::fopen("file", "w"));
  std::thread(hold, stream).detach();
  while (ftrylockfile(stream) == 0) {
    funlockfile(stream);
    std::this_thread::sleep_for(1ms);
  }
}

const Acts obstacles{
    {"reader", [] { write_while(std::fgetc, open_pipe()[0]); }},
    {"writer",
     [] {
       write_while([](std::FILE* stream) { std::fwrite(sent.data(), 4, sent.size(), stream); },
                   open_pipe()[1]);
     }},
};

void finalize_on_error(MPI_Comm*, int*, ...) { MPI_Finalize(); }

// None of them leaves the flushing to exit().
const Acts ends{
    {"finalize", [] { MPI_Finalize(), _exit(0); }},
    {"abort", [] { MPI_Abort(MPI_COMM_WORLD, 3); }},
    {"error", [] { MPI_Send(nullptr, 0, MPI_INT, 99, 0, MPI_COMM_WORLD); }},
};

}  // namespace

int main(int argc, char** argv) {
  const std::vector<std::string> words(argv + 1, argv + argc);
  int level = MPI_THREAD_MULTIPLE;
  MPI_Init_thread(&argc, &argv, level, &level);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  if (words[0] == "differ") {
    if (words.size() > 3) std::thread(words[3] == "idle" ? idle_for_ever : tick_for_ever).detach();
    calls.at(words[rank == 0 ? 1 : 2])();
    if (rank != 0) std::printf("returned %d\n", received[0]);
  } else if (words[0] == "listener") {
    stop_a_listener_late();
  } else if (words[0] == "signalled") {
    std::signal(SIGUSR1, SIG_IGN);
    wait_for_a_signal(words[1]);
  } else if (words[0] == "joined") {
    std::signal(SIGUSR1, [](int) {});
    std::thread(calls.at(rank == 0 ? "finalize" : "wait")).join();
  } else if (words[0] == "handler") {
    MPI_Errhandler handler{};
    MPI_Comm_create_errhandler(finalize_on_error, &handler);
    MPI_Comm_set_errhandler(MPI_COMM_WORLD, handler);
    return MPI_Comm_call_errhandler(MPI_COMM_WORLD, MPI_ERR_OTHER);
  } else if (words[0] == "vanish") {
    if (rank == 0) _exit(0);
    calls.at("barrier")();
  } else {
    obstacles.at(words[0])();
    ends.at(words[1])();
  }
  MPI_Finalize();
}
