#include <fcntl.h>
#include <gmock/gmock.h>
#include <unistd.h>

#include <numeric>

#include "base/shared_memory.hpp"
#include "io/outcome.hpp"
#include "io/two_phase.hpp"
#include "unit/local_ranks.hpp"

namespace pms {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

void on_three_ranks(const std::function<void(Team&)>& body) {
  on_each_rank({.mesh = Mesh({1, 1, 3}), .crowded = true}, [&](const Job& job, Link& link) {
    Messenger messenger(job, link);
    Team team(Communicator::world(messenger));
    body(team);
  });
}

TEST(CollectiveFileCall, AllRanksGetTheErrorOfTheLowestThatFails) {
  on_three_ranks([](Team& team) {
    const auto work = [&] {
      if (team.rank() > 0) fail(ErrorClass::no_space, "full on {}", team.rank());
    };
    EXPECT_THAT([&] { all_or_none(team, work); }, ThrowsMessage<Error>(HasSubstr("full on 1")));
    EXPECT_NO_THROW(all_or_none(team, [] {}));
  });
}

TEST(CollectiveFileCall, RanksMustAgreeOnTheCallAndItsArguments) {
  on_three_ranks([](Team& team) {
    const auto size = [&] { return Commons{{{"the size", team.rank() / 2}}}; };
    EXPECT_THAT([&] { agree(team, FileCall::set_size, size); },
                ThrowsMessage<Error>(HasSubstr("the size")));
    const FileCall call = team.rank() == 1 ? FileCall::sync : FileCall::close;
    EXPECT_THROW(agree(team, call, [] { return Commons{}; }), Error);
  });
}

TEST(TwoPhaseAccess, InterleavedPiecesLandInPlaceAndLeaveTheHolesAlone) {
  const Descriptor file = create_memory_file("data");
  ASSERT_TRUE(write_all(file.get(), "................"));
  const std::string path = formatted("/proc/self/fd/{}", file.get());
  on_three_ranks([&](Team& team) {
    const Storage storage(path, O_RDWR);
    const std::array<Extent, 2> extents{{{2L * team.rank(), 2}, {8 + 2L * team.rank(), 2}}};
    std::string letters(4, ' '), again(4, ' ');
    std::iota(letters.begin(), letters.end(), 'a' + 4 * team.rank());
    const auto bytes = [](std::string& text) { return reinterpret_cast<std::byte*>(text.data()); };
    const MoveExtents move = [&](auto... given) { storage.move(given...); };
    move_together(team, move, 64, Access::write, extents, bytes(letters));
    move_together(team, move, 64, Access::read, extents, bytes(again));
    EXPECT_EQ(again, letters);
  });
  std::string content(16, ' ');
  ASSERT_EQ(pread(file.get(), content.data(), content.size(), 0), 16);
  EXPECT_EQ(content, "abefij..cdghkl..");
}

}  // namespace
}  // namespace pms
