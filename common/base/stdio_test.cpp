#include "base/stdio.hpp"

#include <gtest/gtest.h>
#include <unistd.h>

#include <array>
#include <cstdio>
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

}  // namespace
}  // namespace pms
