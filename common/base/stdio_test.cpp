#include "base/stdio.hpp"

#include <fcntl.h>
#include <gtest/gtest.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstdio>
#include <string>
#include <thread>

#include "base/descriptor.hpp"

namespace pms {
namespace {

TEST(FlushStreams, ReachesAFileWhileAnotherThreadIsInsideDprintf) {
  const Pipe narrow = Pipe::open();
  constexpr int more_than_a_pipe_holds = 1 << 21;
  const std::jthread printer(
      [&] { dprintf(narrow.write_end.get(), "%*d", more_than_a_pipe_holds, 1); });
  std::array<char, 4096> chunk;
  long taken = read(narrow.read_end.get(), chunk.data(), chunk.size());

  std::FILE* file = std::tmpfile();
  std::fputs("kept", file);
  flush_streams();
  EXPECT_EQ(pread(fileno(file), chunk.data(), chunk.size(), 0), 4);
  std::fclose(file);
  while (taken < more_than_a_pipe_holds)
    taken += read(narrow.read_end.get(), chunk.data(), chunk.size());
}

TEST(FlushStreams, LosesNothingToASignalWhileAPipeIsFull) {
  Pipe pipe = Pipe::open();
  const std::string filling(fcntl(pipe.write_end.get(), F_GETPIPE_SZ), ' ');
  write_all(pipe.write_end.get(), filling);
  std::FILE* stream = fdopen(pipe.write_end.release(), "w");
  std::fputs("kept", stream);
  struct sigaction interrupting{}, before{};
  interrupting.sa_handler = [](int) {};
  sigaction(SIGUSR1, &interrupting, &before);
  std::size_t taken = 0;
  std::thread reader([&, flusher = pthread_self()] {
    for (int signals = 0; signals < 10; ++signals) {
      std::this_thread::sleep_for(std::chrono::milliseconds(5));
      pthread_kill(flusher, SIGUSR1);
    }
    std::array<char, 4096> chunk;
    for (ssize_t bytes = 0; (bytes = read(pipe.read_end.get(), chunk.data(), chunk.size())) > 0;)
      taken += bytes;
  });
  flush_streams();
  std::fclose(stream);
  reader.join();
  sigaction(SIGUSR1, &before, nullptr);
  EXPECT_EQ(taken, filling.size() + 4);
}

}  // namespace
}  // namespace pms
